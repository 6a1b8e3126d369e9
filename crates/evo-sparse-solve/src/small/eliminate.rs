//! Dense elimination of the even states, without subtraction.

use fearless_simd::{Simd, f64x8, prelude::*};

use super::jumps::Shares;
use super::{LANES, Lanes, state_at};

#[derive(Debug, Clone, Default)]
pub struct Elimination {
    /// For each odd state, the chance that each node flips next.
    odd_jumps: Vec<Lanes>,
    /// For each even state in turn, where the chain first reaches a later one.
    onward: Vec<Lanes>,
    row: Vec<Lanes>,
    /// ρ of every state.
    rho: Vec<Lanes>,
}

impl Elimination {
    pub fn rho(&self, state: usize, lane: usize) -> f64 {
        self.rho[state].0[lane]
    }

    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S, shares: &Shares, r: [f64; LANES]) {
        let r = f64x8::load_array(simd, r);
        let columns = Columns::new(shares);
        self.odd_jumps.resize(shares.nodes << (shares.nodes - 1), Lanes::default());
        self.onward.resize(columns.offset(columns.transient), Lanes::default());
        self.row.resize(columns.count(), Lanes::default());
        self.rho.resize(shares.full + 1, Lanes::default());

        self.normalise_odd_jumps(simd, shares, r);
        for pivot in 0..columns.transient {
            self.collect_double_jumps(simd, shares, r, &columns, pivot);
            self.eliminate_row(simd, &columns, pivot);
        }
        self.substitute(simd, shares, &columns);
    }

    #[inline(always)]
    fn normalise_odd_jumps<S: Simd>(&mut self, simd: S, shares: &Shares, r: f64x8<S>) {
        for (index, jumps) in self.odd_jumps.chunks_exact_mut(shares.nodes).enumerate() {
            let state = state_at(index, 1);
            let mut total = f64x8::splat(simd, 0.0);
            for (node, jump) in jumps.iter_mut().enumerate() {
                let rate = shares.flip_rate(simd, r, state, node);
                jump.set(rate);
                total += rate;
            }
            let scale = total.max(f64::MIN_POSITIVE).recip();
            for jump in jumps {
                jump.set(jump.get(simd) * scale);
            }
        }
    }

    /// Fills `row` with the rates from an even state to the even states two jumps away.
    #[inline(always)]
    fn collect_double_jumps<S: Simd>(
        &mut self,
        simd: S,
        shares: &Shares,
        r: f64x8<S>,
        columns: &Columns,
        pivot: usize,
    ) {
        let state = state_at(pivot + 1, 0);
        self.row.fill(Lanes::default());
        for first in (0..shares.nodes).filter(|&node| shares.opposed(state, node) > 0.0) {
            let (between, rate) = (state ^ 1 << first, shares.flip_rate(simd, r, state, first));
            if between == shares.full {
                self.row[columns.of(between)].set(rate);
                continue;
            }
            for (second, jump) in
                self.odd_jumps[(between >> 1) * shares.nodes..][..shares.nodes].iter().enumerate()
            {
                let sum = &mut self.row[columns.of(between ^ 1 << second)];
                sum.set(rate.mul_add(jump.get(simd), sum.get(simd)));
            }
        }
    }

    /// Folds the earlier rows into `row`, four at a time so that it is stored a quarter as often.
    #[inline(always)]
    fn eliminate_row<S: Simd>(&mut self, simd: S, columns: &Columns, pivot: usize) {
        let (done, rest) = self.onward.split_at_mut(columns.offset(pivot));
        let onward_from =
            |earlier: usize| &done[columns.offset(earlier)..columns.offset(earlier + 1)];
        let row = &mut self.row[..];
        for first in (0..pivot / 4).map(|group| 4 * group) {
            let [a, b, c, d] = [
                onward_from(first),
                onward_from(first + 1),
                onward_from(first + 2),
                onward_from(first + 3),
            ];
            let via_a = row[first].get(simd);
            let via_b = via_a.mul_add(a[0].get(simd), row[first + 1].get(simd));
            let via_c = via_b
                .mul_add(b[0].get(simd), via_a.mul_add(a[1].get(simd), row[first + 2].get(simd)));
            let via_d = via_a.mul_add(a[2].get(simd), row[first + 3].get(simd));
            let via_d = via_c.mul_add(c[0].get(simd), via_b.mul_add(b[1].get(simd), via_d));
            for ((((sum, a), b), c), d) in
                row[first + 4..].iter_mut().zip(&a[3..]).zip(&b[2..]).zip(&c[1..]).zip(d)
            {
                let half = via_b.mul_add(b.get(simd), via_a.mul_add(a.get(simd), sum.get(simd)));
                sum.set(via_d.mul_add(d.get(simd), via_c.mul_add(c.get(simd), half)));
            }
        }
        for earlier in pivot / 4 * 4..pivot {
            let via = row[earlier].get(simd);
            for (sum, chance) in row[earlier + 1..].iter_mut().zip(onward_from(earlier)) {
                sum.set(via.mul_add(chance.get(simd), sum.get(simd)));
            }
        }
        let mut leaving = f64x8::splat(simd, 0.0);
        for rate in &row[pivot + 1..] {
            leaving += rate.get(simd);
        }
        let scale = leaving.recip();
        for (chance, rate) in rest.iter_mut().zip(&row[pivot + 1..]) {
            chance.set(rate.get(simd) * scale);
        }
    }

    #[inline(always)]
    fn substitute<S: Simd>(&mut self, simd: S, shares: &Shares, columns: &Columns) {
        let even_rho = &mut self.row;
        even_rho[columns.of(0)] = Lanes([0.0; LANES]);
        even_rho[columns.of(shares.full)] = Lanes([1.0; LANES]);
        for pivot in (0..columns.transient).rev() {
            let onward = &self.onward[columns.offset(pivot)..columns.offset(pivot + 1)];
            let mut sum = f64x8::splat(simd, 0.0);
            // The value found last comes last, so that the rows overlap in the processor.
            for (chance, rho) in onward.iter().zip(&even_rho[pivot + 1..]).rev() {
                sum = chance.get(simd).mul_add(rho.get(simd), sum);
            }
            even_rho[pivot].set(sum);
            self.rho[state_at(pivot + 1, 0)].set(sum);
        }
        for (index, jumps) in self.odd_jumps.chunks_exact(shares.nodes).enumerate() {
            let state = state_at(index, 1);
            let mut sum = f64x8::splat(simd, 0.0);
            for (node, jump) in jumps.iter().enumerate() {
                sum =
                    jump.get(simd).mul_add(even_rho[columns.of(state ^ 1 << node)].get(simd), sum);
            }
            self.rho[state].set(sum);
        }
    }
}

/// The order of elimination: the transient even states, then fixation, then extinction.
struct Columns {
    transient: usize,
    full: usize,
}

impl Columns {
    fn new(shares: &Shares) -> Self {
        let absorbing = if shares.nodes.is_multiple_of(2) { 2 } else { 1 };
        Self { transient: (1 << (shares.nodes - 1)) - absorbing, full: shares.full }
    }

    fn count(&self) -> usize {
        self.transient + 2
    }

    #[inline(always)]
    fn of(&self, state: usize) -> usize {
        match state {
            0 => self.transient + 1,
            _ if state == self.full => self.transient,
            _ => (state >> 1) - 1,
        }
    }

    /// Where a row starts in the packed triangle of the columns after the diagonal.
    #[inline(always)]
    fn offset(&self, row: usize) -> usize {
        row * (2 * self.count() - 1 - row) / 2
    }
}

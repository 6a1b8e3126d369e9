//! What separates the cells of a table.

use super::{MAX_TITLE_ROWS, SAMPLE_ROWS, words};
use crate::content_lines;
use crate::number::is_number;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Delimiter {
    /// Any run of white space.
    Spaces,
    Mark(u8),
}

impl Delimiter {
    pub fn detect(text: &str) -> Self {
        let lines: Vec<&str> =
            content_lines(text).take(SAMPLE_ROWS).map(|(_, line)| line).collect();
        if let Some(declared) = lines.first().and_then(|line| Self::declared_by(line)) {
            return declared;
        }
        // Titles may hold any character, so the later lines decide.
        let body = &lines[(lines.len().saturating_sub(1) / 2).min(MAX_TITLE_ROWS)..];
        let uses = |mark: char| body.iter().filter(|line| split(line, mark).len() > 1).count();
        let marks = ['\t', ';', ',', '|'];
        let in_all = marks.into_iter().find(|&mark| uses(mark) == body.len());
        match in_all.or_else(|| marks.into_iter().find(|&mark| 2 * uses(mark) > body.len())) {
            Some(mark) if !spaces_fit_better(&lines, body, mark) => Self::Mark(mark as u8),
            _ => Self::Spaces,
        }
    }

    /// Excel's `sep=;` line.
    pub fn declared_by(line: &str) -> Option<Self> {
        match line.trim_matches(['"', '\n']).as_bytes() {
            [b's', b'e', b'p', b'=', mark] => Some(Self::Mark(*mark)),
            [b's', b'e', b'p', b'='] => Some(Self::Mark(b'\t')),
            _ => None,
        }
    }

    pub fn name(self) -> String {
        match self {
            Self::Spaces => "white space".into(),
            Self::Mark(b'\t') => "tabs".into(),
            Self::Mark(mark) => format!("{:?}", char::from(mark)),
        }
    }
}

/// Splits at the marks that are outside quotes.
fn split(line: &str, mark: char) -> Vec<&str> {
    let mut quoted = false;
    line.split(|c| {
        quoted ^= c == '"';
        c == mark && !quoted
    })
    .collect()
}

/// Whether a mark that most lines hold is nonetheless not their delimiter.
fn spaces_fit_better(lines: &[&str], body: &[&str], mark: char) -> bool {
    let width = body.first().map_or(0, |line| words(line).count());
    if width < 2 || body.iter().any(|line| words(line).count() != width) {
        return false;
    }
    if mark == '\t' {
        // Tabs that line columns up, or tabs and spaces mixed.
        let labels_recur = lines
            .iter()
            .any(|line| lines.iter().any(|other| words(line).nth(1) == words(other).next()));
        let fits_tabs = |line: &&str| {
            let cells = split(line, mark);
            let hides_weight = cells.len() == 2
                && width == 3
                && words(line).last().is_some_and(is_number)
                && (is_number(cells[1]) || labels_recur);
            let hides_numbers = cells.len() < width && words(line).all(is_number);
            cells.len() == split(body[0], mark).len()
                && cells.iter().take(3).all(|cell| !cell.is_empty())
                && !hides_weight
                && !hides_numbers
        };
        let has_corner = lines.iter().any(|line| words(line).count() + 1 == width) && width > 3;
        let is_mixed = lines.iter().any(|line| !line.contains('\t'))
            && lines.iter().all(|line| words(line).count() == width);
        return is_mixed || (!has_corner && !body.iter().all(fits_tabs));
    }
    // Decimal commas, as in `a b 0,5`, or labels such as `(0,1) (0,2)`.
    let in_number = |line: &&str| {
        width >= 3
            && words(line)
                .all(|word| !word.contains(mark) || (is_number(word) && !word.ends_with(mark)))
    };
    let in_brackets = |line: &&str| {
        words(line)
            .all(|word| !word.contains(mark) || (word.starts_with('(') && word.ends_with(')')))
    };
    body.iter().all(in_number) || body.iter().all(in_brackets)
}

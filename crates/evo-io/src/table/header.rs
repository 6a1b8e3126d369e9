//! Which row of an edge list, if any, is its header.

use super::{MAX_TITLE_ROWS, Row};
use crate::attributes::{find_name, plain_name, weight_among};
use crate::number::{is_missing, is_number};
use crate::{Column, Options, Weight};

const END_NAMES: [[&str; 2]; 15] = [
    ["source", "target"],
    ["from", "to"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["source", "destination"],
    ["origin", "destination"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["actor", "recipient"],
    ["actor", "receiver"],
    ["ego", "alter"],
    ["tail", "head"],
    ["u", "v"],
    ["i", "j"],
];
/// Names that, with 1 and 2 or A and B after them, surely head the two ends.
const NODE_WORDS: [&str; 12] = [
    "node",
    "vertex",
    "id",
    "ind",
    "individual",
    "actor",
    "person",
    "name",
    "animal",
    "protein",
    "gene",
    "character",
];

/// Whether a row names the two ends as headers do.
pub fn names_ends(row: &Row) -> bool {
    known_ends(&row.cells().collect::<Vec<_>>()).is_some()
}

/// The header's place among the first rows, if there is one.
pub fn find_header(sample: &[Row], options: &Options) -> Option<usize> {
    if options.header == Some(false) {
        return None;
    }
    let weight_column = options
        .weight
        .iter()
        .filter_map(|weight| if let Weight::Column(column) = weight { Some(column) } else { None });
    let wanted: Vec<_> = options
        .columns
        .iter()
        .flatten()
        .chain(weight_column)
        .filter_map(|column| if let Column::Name(name) = column { Some(name) } else { None })
        .collect();
    let width = sample.last().map_or(0, Row::width);
    let holds_numbers = |row: &Row| row.width() == width && row.cells().any(is_number);
    let is_title = |at: usize| sample[at].width() < 2;
    let top =
        sample.iter().take(MAX_TITLE_ROWS).take_while(|row| !holds_numbers(row)).count().max(1);

    let by_option = (0..top).find(|&at| {
        !wanted.is_empty()
            && wanted
                .iter()
                .all(|name| find_name(&sample[at].cells().collect::<Vec<_>>(), name).is_some())
    });
    let by_content = || {
        let mut candidates = (0..top).filter(|&at| is_header(&sample[at], &sample[at + 1..]));
        // Rows of the table's own shape above a header would be edges, not titles.
        candidates.rfind(|&at| {
            (0..at).all(|above| {
                is_title(above)
                    || sample[above].width() != width
                    || (names_ends(&sample[at]) && !recurs(&sample[above], &sample[at..]))
            })
        })
    };
    let by_order = || {
        (options.header == Some(true) || !wanted.is_empty())
            .then(|| (0..top).find(|&at| !is_title(at)).unwrap_or(0))
    };
    by_option.or_else(by_content).or_else(by_order)
}

/// Whether a row's first cells are labels in other rows, which a header's are not.
pub fn recurs(row: &Row, body: &[Row]) -> bool {
    let is_label = |name: &str| {
        !name.is_empty()
            && body
                .iter()
                .filter(|other| !other.cells().eq(row.cells()))
                .any(|other| other.cell(0) == name || other.cell(1) == name)
    };
    row.cells().take(2).any(is_label)
}

fn is_header(row: &Row, body: &[Row]) -> bool {
    if row.width() < 2 || row.cells().any(is_number) {
        return false;
    }
    let is_numeric = |at: usize| {
        !is_missing(row.cell(at))
            && body.iter().any(|other| is_number(other.cell(at)))
            && body
                .iter()
                .take(3)
                .all(|other| is_number(other.cell(at)) || is_missing(other.cell(at)))
    };
    let names_weight = weight_among(row.cells().enumerate().skip(2)).is_some();
    let fits = body
        .first()
        .is_none_or(|first| first.width() <= row.len() + 1 && row.width() <= first.len() + 1);
    let is_typed =
        (is_numeric(0) && (is_numeric(1) || row.width() > 2)) || (2..row.width()).any(is_numeric);
    let has_long_names = row.cells().filter(|name| name.len() > 1).count() >= 2;
    (names_ends(row) && has_long_names)
        || ((names_ends(row) || names_weight || (fits && is_typed)) && !recurs(row, body))
}

/// The positions of a familiar pair of names for the two ends.
pub fn known_ends(names: &[&str]) -> Option<[usize; 2]> {
    let plain: Vec<String> = names.iter().take(64).map(|name| plain_name(name)).collect();
    let position = |word: &str| {
        ["", "id", "node", "nodeid", "name", "label"]
            .iter()
            .find_map(|tail| plain.iter().position(|name| name.strip_prefix(word) == Some(tail)))
    };
    let numbered = NODE_WORDS.iter().flat_map(|word| {
        [["1", "2"], ["a", "b"]].map(|tails| tails.map(|tail| format!("{word}{tail}")))
    });
    END_NAMES
        .iter()
        .map(|pair| pair.map(String::from))
        .chain(numbered)
        .find_map(|[from, to]| Some([position(&from)?, position(&to)?]))
}

//! Splits text into rows of trimmed cells.

use csv::{ReaderBuilder, StringRecord};
use evo_message::{Setting, phrase};

use super::Delimiter;
use super::cells::{Cell, Cells, EMPTY, Value};
use super::comments::{self, Comments};
use crate::remarks::MARKERS;
use crate::{Error, Result, memory};

/// The rows of a text that are not empty and no comments. There is at least one.
pub struct Table<'a> {
    pub(super) text: &'a str,
    pub(super) delimiter: Delimiter,
    pub(super) cells: Cells,
    pub(super) comments: Comments,
    /// Whether some quoted cell runs over several lines.
    pub(super) has_line_breaks: bool,
    /// For each row its line, and where its cells start and end.
    spans: Vec<[u32; 3]>,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub line: usize,
    /// Empty ones included.
    pub cells: &'a [Cell],
    store: &'a Cells,
}

impl<'a> Row<'a> {
    /// The number of cells up to the last that holds something.
    pub fn width(self) -> usize {
        self.cells.iter().rposition(|&cell| cell != EMPTY).map_or(0, |last| last + 1)
    }

    /// A cell, which is empty beyond the end of the row.
    pub fn cell(self, at: usize) -> Cell {
        self.cells.get(at).copied().unwrap_or(EMPTY)
    }

    pub fn text(self, at: usize) -> &'a str {
        self.store.text(self.cell(at))
    }

    pub fn value(self, at: usize) -> Value {
        self.store.value(self.cell(at))
    }

    pub fn texts(self) -> Vec<&'a str> {
        (0..self.width()).map(|at| self.text(at)).collect()
    }

    pub fn values(self) -> impl Iterator<Item = Value> + Clone {
        (0..self.width()).map(move |at| self.value(at))
    }
}

impl<'a> Table<'a> {
    pub fn of_text(text: &'a str) -> Result<Self> {
        Self::new(text, Delimiter::detect(text))
    }

    /// The text that a workbook's sheet has become.
    pub fn of_sheet(text: &'a str) -> Result<Self> {
        Self::new(text, Delimiter::Cells)
    }

    fn new(text: &'a str, delimiter: Delimiter) -> Result<Self> {
        let (cells, comments) = (Cells::new()?, Comments::of_opening(text));
        let mut table =
            Self { text, delimiter, cells, comments, has_line_breaks: false, spans: Vec::new() };
        match delimiter.mark() {
            Some(mark) => table.split_at_marks(mark)?,
            None => table.split_at_spaces()?,
        }
        table.cells.look_up()?;
        comments::remove(&mut table);
        let Some(widest) = table.rows().max_by_key(|row| row.cells.len()) else {
            let cause = "the file holds only comments and empty rows";
            return Err(Error::new(cause, "check its name, or export it again"));
        };
        // Work goes by column and row, which must stay in proportion to the file.
        if widest.cells.len() * table.len() > 8 * table.cells.all.len().max(1 << 22) {
            let remedy = phrase!("correct it, or pass {}", Setting::InputFormat.word("adjlist"));
            return Err(Error::at(widest.line, "this row has far more cells than most", remedy));
        }
        while table.rows().all(|row| row.cells[0] == EMPTY) {
            table.spans.iter_mut().for_each(|[_, start, _]| *start += 1);
        }
        Ok(table)
    }

    pub(super) fn len(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub(super) fn row(&self, at: usize) -> Row<'_> {
        let [line, start, end] = self.spans[at].map(|number| number as usize);
        Row { line, cells: &self.cells.all[start..end], store: &self.cells }
    }

    pub(super) fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + Clone {
        self.rows_from(0)
    }

    pub(super) fn rows_from(&self, at: usize) -> impl DoubleEndedIterator<Item = Row<'_>> + Clone {
        (at..self.len()).map(|at| self.row(at))
    }

    /// `lines` must be in rising order.
    pub(super) fn remove_lines(&mut self, lines: &[usize]) {
        self.spans.retain(|span| lines.binary_search(&(span[0] as usize)).is_err());
    }

    fn split_at_spaces(&mut self) -> Result<()> {
        let mut columns = 2;
        for (raw, line) in self.text.lines().zip(1..) {
            // `a b 2 #weak` ends in a remark, but not within the columns of the first row, nor
            // after a label such as `#a`.
            let mut has_marked_label = false;
            let cells = words(raw).enumerate().take_while(|&(at, word)| {
                has_marked_label |= at < 2 && word.starts_with(MARKERS);
                let may_be_label = word.len() > 1 && (at < columns || has_marked_label);
                at < 2 || !word.starts_with(MARKERS) || may_be_label
            });
            let count = self.push(line, raw, cells.map(|(_, word)| word))?;
            if columns == 2 && !has_marked_label {
                columns = columns.max(count);
            }
        }
        Ok(())
    }

    fn split_at_marks(&mut self, mark: u8) -> Result<()> {
        let (text, mut builder) = (self.text, ReaderBuilder::new());
        builder.delimiter(mark).has_headers(false).flexible(true);
        let mut reader = builder.from_reader(text.as_bytes());
        let (mut record, mut offset, mut next_line) = (StringRecord::new(), 0, 1);
        let fault =
            |line, cause: csv::Error| Error::at(line, cause.to_string(), "check the quotes");
        while reader.read_record(&mut record).map_err(|cause| fault(next_line, cause))? {
            let end = reader.position().byte() as usize;
            let raw = text[offset..end].trim_start_matches('\n');
            let line = next_line + (end - offset - raw.len());
            (offset, next_line) = (end, reader.position().line() as usize);
            let may_span_lines = next_line > line + 1 || end == text.len();
            self.has_line_breaks |= may_span_lines && raw.trim_end().contains('\n');
            if may_span_lines && swallows_rows(raw, &record, mark) {
                let cause = "a quote opens here and is never closed, or swallows the next rows";
                return Err(Error::at(line, cause, "close it"));
            }
            if !self.spans.is_empty() || Delimiter::declared_by(raw).is_none() {
                self.push(line, raw, record.iter())?;
            }
        }
        Ok(())
    }

    /// Returns the number of cells.
    fn push(
        &mut self,
        line: usize,
        raw: &str,
        texts: impl Iterator<Item: AsRef<str>>,
    ) -> Result<usize> {
        let (start, mut first_filled) = (self.cells.all.len(), None);
        for (at, text) in texts.enumerate() {
            let text = trimmed(text.as_ref());
            first_filled = first_filled.or((!text.is_empty()).then_some(at));
            self.cells.push(text)?;
        }
        let (Some(first_filled), end) = (first_filled, self.cells.all.len()) else { return Ok(0) };
        // `⇥#1⇥#2` heads a matrix.
        if raw.trim_start().starts_with(MARKERS) && (first_filled == 0 || end <= start + 2) {
            memory::push(&mut self.comments.marked_rows, self.spans.len())?;
        }
        memory::push(&mut self.spans, [line, start, end].map(|number| number as u32))?;
        Ok(end - start)
    }
}

/// Without the spaces around it, and the quotes that the CSV reader leaves after a space.
#[inline]
pub fn trimmed(cell: &str) -> &str {
    if let [b'#'..=b'~', .., b'#'..=b'~'] = cell.as_bytes() {
        return cell;
    }
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).map_or(cell, str::trim)
}

/// `a,b,"x / c,d,1 / e,f,y"`: a quote is never closed, or a cell holds what look like rows.
fn swallows_rows(raw: &str, record: &StringRecord, mark: u8) -> bool {
    let is_open = raw.trim_end().contains('\n') && raw.matches('"').count() % 2 == 1;
    let is_row = |line: &str| line.split(char::from(mark)).count() >= record.len().max(3);
    is_open || record.iter().any(|cell| cell.lines().skip(1).any(is_row))
}

/// The words of a line; double quotes keep spaces within one.
pub fn words(line: &str) -> impl Iterator<Item = &str> {
    words_between(line, char::is_whitespace)
}

pub fn words_between(mut line: &str, is_gap: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        line = line.trim_start_matches(&is_gap);
        let quoted = line.strip_prefix('"').and_then(|inner| inner.split_once('"'));
        let (word, rest) =
            quoted.unwrap_or_else(|| line.split_at(line.find(&is_gap).unwrap_or(line.len())));
        let is_end = line.is_empty();
        line = rest;
        (!is_end).then_some(word)
    })
}

use std::{fmt, io};

use evo_graph::printable;

/// Why a file was refused: the file, the line, the cause and the remedy.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    file: Option<String>,
    line: Option<usize>,
    message: String,
    io: Option<io::ErrorKind>,
}

impl Error {
    /// The line at fault, from 1, if there is one.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// What the system said, if the file could not be read at all.
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.io
    }

    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { file: None, line: None, message: message.into(), io: None }
    }

    pub(crate) fn at(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(message) }
    }

    pub(crate) fn unreadable(cause: &io::Error) -> Self {
        let remedy = match cause.kind() {
            io::ErrorKind::UnexpectedEof
            | io::ErrorKind::InvalidInput
            | io::ErrorKind::InvalidData => "it is cut short or damaged, so get it again",
            _ => "check the path and its permissions",
        };
        Self {
            io: Some(cause.kind()),
            ..Self::new(format!("cannot read the file: {cause}; {remedy}"))
        }
    }

    pub(crate) fn in_file(self, name: &str) -> Self {
        Self { file: Some(name.to_owned()), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self
            .file
            .iter()
            .cloned()
            .chain(self.line.map(|line| format!("line {line}")))
            .collect::<Vec<_>>()
            .join(", ");
        let separator = if place.is_empty() { "" } else { ": " };
        f.write_str(&printable(&format!("{place}{separator}{}", self.message)))
    }
}

impl std::error::Error for Error {}

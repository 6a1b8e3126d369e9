//! The CSV file of rows. The checkpoint records its length, so a resumed census cuts off whatever
//! a kill left after that.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::{Census, CheckpointError, Options, Row};

pub struct RowsFile {
    path: PathBuf,
    file: BufWriter<File>,
    length: u64,
    checksum: crc32fast::Hasher,
}

impl RowsFile {
    pub fn open(census: &Census, options: &Options) -> Result<Option<Self>, CheckpointError> {
        let mismatch = |reason| {
            Err(CheckpointError::new(
                options.checkpoint.as_deref().unwrap_or(Path::new("")),
                reason,
            ))
        };
        match (&options.out, census.rows) {
            (Some(path), _) if census.position == 0 && !census.finished => {
                Self::create(path, &census.options()).map(Some)
            }
            (Some(path), Some(extent)) => Self::resume(path, extent).map(Some),
            (Some(_), None) => mismatch(
                "it was made without --out, so the earlier rows are missing; leave --out off, or use another checkpoint file",
            ),
            (None, Some(_)) if census.position > 0 && !census.finished => {
                mismatch("it was made with --out; give the same file again")
            }
            (None, _) => Ok(None),
        }
    }

    pub fn append(&mut self, text: &str) -> Result<(), CheckpointError> {
        self.length += text.len() as u64;
        self.checksum.update(text.as_bytes());
        self.file
            .write_all(text.as_bytes())
            .map_err(|cause| CheckpointError::unwritable(&self.path, &cause))
    }

    /// Writes out what is buffered, and returns the length and the checksum of the file.
    pub fn commit(&mut self, durably: bool) -> Result<(u64, u32), CheckpointError> {
        let written = self
            .file
            .flush()
            .and_then(|()| if durably { self.file.get_ref().sync_data() } else { Ok(()) });
        written.map_err(|cause| CheckpointError::unwritable(&self.path, &cause))?;
        Ok((self.length, self.checksum.clone().finalize()))
    }

    fn create(path: &Path, options: &Options) -> Result<Self, CheckpointError> {
        let file = File::create(path).map_err(|cause| CheckpointError::unwritable(path, &cause))?;
        let mut rows = Self {
            path: path.to_owned(),
            file: BufWriter::new(file),
            length: 0,
            checksum: crc32fast::Hasher::new(),
        };
        let weights = if options.samples.is_some() { ",sample,weights" } else { "" };
        let values: String = options.grid.iter().map(|r| format!(",rho_{r}")).collect();
        rows.append(&format!("unit,graph6{weights},class,pattern,relative_error{values}\n"))?;
        Ok(rows)
    }

    fn resume(path: &Path, (length, expected): (u64, u32)) -> Result<Self, CheckpointError> {
        let check = || -> io::Result<Option<Self>> {
            let mut file = File::options().read(true).write(true).open(path)?;
            let (mut checksum, mut kept) =
                (crc32fast::Hasher::new(), BufReader::new((&file).take(length)));
            while let chunk @ [_, ..] = kept.fill_buf()? {
                checksum.update(chunk);
                let used = chunk.len();
                kept.consume(used);
            }
            if file.stream_position()? != length || checksum.clone().finalize() != expected {
                return Ok(None);
            }
            file.set_len(length)?;
            file.seek(SeekFrom::Start(length))?;
            Ok(Some(Self { path: path.to_owned(), file: BufWriter::new(file), length, checksum }))
        };
        let refusal = |cause: &str| {
            CheckpointError::new(
                path,
                format!(
                    "cannot continue these rows: {cause}; restore the file, or delete the checkpoint to start again"
                ),
            )
        };
        check()
            .map_err(|cause| refusal(&cause.to_string()))?
            .ok_or_else(|| refusal("they are not the ones that the checkpoint counted"))
    }
}

/// No cell needs quoting or can be a formula: graph6 has no comma or quote, and only that of a
/// single node, which is never classified, starts with a sign.
pub fn line(row: &Row, options: &Options) -> String {
    let mut text = format!("{},{}", row.unit, row.code);
    if options.samples.is_some() {
        let weights: Vec<String> = row.graph.edges().map(|edge| edge.2.to_string()).collect();
        let _ = write!(text, ",{},{}", row.sample, weights.join(" "));
    }
    let error =
        row.rho.iter().map(|rho| rho.error / rho.value.max(f64::MIN_POSITIVE)).fold(0.0, f64::max);
    let _ = write!(text, ",{},{},{:.1e}", row.pattern.class(), row.pattern.as_str(), 1.05 * error);
    for rho in &row.rho {
        let _ = write!(text, ",{:?}", rho.value);
    }
    text + "\n"
}

//! Bytes to text with `\n` line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use evo_message::{Notes, Setting, phrase};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::{Error, Options, memory, quoted};

/// Text in another encoding may grow to this many bytes of UTF-8 for each of its own.
const UTF_8_GROWTH: usize = 3;

pub fn text(
    bytes: Vec<u8>,
    stated: Option<&'static Encoding>,
    notes: &mut Notes,
) -> Result<String, Error> {
    if let Some(encoding) = stated.filter(|&encoding| encoding != UTF_8) {
        notes.push(format!("decoded as {}", encoding.name()));
        memory::check(UTF_8_GROWTH * bytes.len())?;
        let text = encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .ok_or_else(|| {
                Error::new(
                    format!("the text is not valid {}", encoding.name()),
                    phrase!("name its encoding with {}", Setting::Encoding),
                )
            })?;
        return tidy(text.into_owned());
    }
    let invalid = match String::from_utf8(bytes) {
        Ok(text) => return tidy(text),
        Err(invalid) => invalid,
    };
    let bytes = invalid.as_bytes();
    if stated.is_some() || mixes_encodings(bytes) {
        return Err(Error::at(
            line_at(bytes, invalid.utf8_error().valid_up_to()),
            "this line is not valid UTF-8",
            phrase!("save the file as UTF-8, or name its encoding with {}", Setting::Encoding),
        ));
    }
    notes.push(phrase!(
        "not UTF-8, so decoded as windows-1252; if labels look wrong, pass {}",
        Setting::Encoding
    ));
    memory::check(UTF_8_GROWTH * bytes.len())?;
    tidy(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned())
}

/// Some valid UTF-8 beyond ASCII means a mix, in which one label can have two spellings.
fn mixes_encodings(bytes: &[u8]) -> bool {
    let valid =
        bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    4 * valid.count() > bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum()
}

/// The line, from 1, that holds a byte.
pub fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes[..offset.min(bytes.len())].iter().filter(|&&byte| byte == b'\n').count()
}

pub fn stated_encoding(
    start: &[u8],
    options: &Options,
) -> Result<Option<&'static Encoding>, Error> {
    if let Some((encoding, _)) = Encoding::for_bom(start) {
        return Ok(Some(encoding));
    }
    if let Some(name) = &options.encoding {
        let unknown = || {
            Error::new(
                format!("unknown encoding {}", quoted(name)),
                "use a name such as utf-8, windows-1251 or shift_jis",
            )
        };
        return Encoding::for_label(name.as_bytes()).map(Some).ok_or_else(unknown);
    }
    let zeros = |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, 0) => Ok(xml_encoding(start).filter(|encoding| encoding.is_ascii_compatible())),
        (even, odd) if odd > 4 * even && odd * 8 > start.len() => Ok(Some(UTF_16LE)),
        (even, odd) if even > 4 * odd && even * 8 > start.len() => Ok(Some(UTF_16BE)),
        _ => Err(Error::new(
            "the file holds binary data, not text",
            "export the network as an edge list or GraphML",
        )),
    }
}

fn xml_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = String::from_utf8_lossy(start.strip_prefix(b"<?xml")?);
    let value = declaration.split_once("?>")?.0.split_once("encoding")?.1;
    Encoding::for_label(value.split(['"', '\'']).nth(1)?.as_bytes())
}

pub fn tidy(mut text: String) -> Result<String, Error> {
    if text.contains('\r') {
        memory::check(2 * text.len())?;
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // Joined files have byte-order marks in the middle, and old DOS files end in Ctrl-Z.
    if text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    // A no-break space looks like any other, and would give one label two spellings.
    if text.contains('\u{a0}') {
        text = text.replace('\u{a0}', " ");
    }
    // macOS writes é as two characters, and other systems as one.
    if !text.is_ascii() && !is_nfc(&text) {
        text = text.nfc().collect();
    }
    text.truncate(text.trim_end_matches(['\x1a', '\n']).len());
    if let Some(offset) = text.find('\0') {
        return Err(Error::at(
            line_at(text.as_bytes(), offset),
            "there is a zero byte, so the file is damaged or not text",
            "export it again",
        ));
    }
    if text.trim().is_empty() {
        return Err(Error::new("the file is empty", "check its name, or export it again"));
    }
    Ok(text)
}

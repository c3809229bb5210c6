//! From bytes as editors save them to clean text.
//!
//! Clean text is composed Unicode (NFC) whose only line end is `\n` and whose only other white
//! space is the space and the tab. It has the same lines as the file.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

const SIGNATURES: [(&[u8], &str); 6] = [
    (b"\x1f\x8b", "is compressed with gzip; unpack it first"),
    (b"\xfd7zXZ", "is compressed with xz; unpack it first"),
    (b"PK\x03\x04", "is a zip archive or an office document; save it as plain text"),
    (b"%PDF-", "is a PDF document; save it as plain text"),
    (b"{\\rtf", "is rich text (RTF); save it as plain text"),
    (b"\xd0\xcf\x11\xe0", "is an office document; save it as plain text"),
];

/// The clean text, or the end of a sentence that says why the file has none.
pub fn decode(bytes: Vec<u8>) -> Result<String, &'static str> {
    if let Some((_, cause)) = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        return Err(cause);
    }
    let text = clean(to_unicode(bytes));
    if text.contains('\0') { Err("is not a text file: it has NUL bytes") } else { Ok(text) }
}

fn to_unicode(bytes: Vec<u8>) -> String {
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] => return from_utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => return from_utf32(&bytes, u32::from_be_bytes),
        _ => {}
    }
    let encoding = Encoding::for_bom(&bytes).map_or_else(|| unmarked_encoding(&bytes), |found| found.0);
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(&bytes).0.into_owned();
    }
    // A file may be UTF-8 but for a pasted comment, so only the stray bytes count as Latin-1.
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let mut text = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
        text
    })
}

fn from_utf32(bytes: &[u8], read: fn([u8; 4]) -> u32) -> String {
    let characters = bytes.as_chunks().0.iter().map(|&unit| char::from_u32(read(unit)));
    characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Our formats are mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(1024)];
    let zeros = |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > start.len() / 4 && even < odd / 4 + 1 => UTF_16LE,
        (even, odd) if even > start.len() / 4 && odd < even / 4 + 1 => UTF_16BE,
        _ => UTF_8,
    }
}

fn clean(text: String) -> String {
    let unusual = |byte: u8| byte >= 0x7f || (byte < b' ' && byte != b'\n' && byte != b'\t');
    // No early exit, so that the loop is vectorized.
    if !text.bytes().fold(false, |found, byte| found | unusual(byte)) {
        return text;
    }
    let mut cleaned = String::with_capacity(text.len());
    // A CR directly before a line end belongs to it, even if a second conversion doubled it.
    let mut returns = 0;
    for character in without_colour(text.trim_end_matches(['\0', '\x1a'])).flat_map(str::chars) {
        if character == '\r' {
            returns += 1;
            continue;
        }
        if character != '\n' {
            cleaned.extend(std::iter::repeat_n('\n', returns));
        }
        returns = 0;
        match character {
            '\n' | '\t' => cleaned.push(character),
            '\u{2028}' | '\u{2029}' => cleaned.push('\n'),
            '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' => {}
            _ if character.is_whitespace() => cleaned.push(' '),
            // Messages quote the input, and must not pass control codes on to a terminal.
            _ if character.is_control() && character != '\0' => cleaned.push(char::REPLACEMENT_CHARACTER),
            _ => cleaned.push(character),
        }
    }
    cleaned.extend(std::iter::repeat_n('\n', returns));
    if cleaned.is_ascii() { cleaned } else { cleaned.nfc().collect() }
}

/// The text between the colour codes that a copy of a terminal's output has.
fn without_colour(text: &str) -> impl Iterator<Item = &str> {
    text.split("\x1b[").enumerate().flat_map(|(index, part)| {
        let after_code = part.trim_start_matches(|code: char| code.is_ascii_digit() || code == ';');
        match after_code.strip_prefix('m') {
            _ if index == 0 => ["", part],
            Some(rest) => ["", rest],
            None => ["\x1b[", part],
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "; café\n(at crème b)\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{CLEAN}");
        let utf16 = |text: &str, write: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(write).collect();
        let files: [Vec<u8>; 8] = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(CLEAN, u16::to_le_bytes),
            utf16(CLEAN, u16::to_be_bytes),
            marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
            b"; caf\xe9\n(at cr\xe8me b)\n".to_vec(),
            b"; caf\xe9\n(at cr\xc3\xa8me b)\n".to_vec(),
        ];
        for file in files {
            assert_eq!(decode(file).unwrap(), CLEAN);
        }
    }

    #[test]
    fn line_ends_spaces_and_accents_are_normalized() {
        let changes = [("\n", "\r\n"), ("\n", "\r"), ("\n", "\r\r\n"), (" ", "\u{a0}"), ("è", "e\u{300}")];
        for (from, to) in changes {
            assert_eq!(decode(CLEAN.replace(from, to).into_bytes()).unwrap(), CLEAN);
        }
    }

    #[test]
    fn colour_is_dropped_and_other_control_codes_are_defused() {
        assert_eq!(decode(b"\x1b[1;36m(a)\x1b[0m \x1b[2J".to_vec()).unwrap(), "(a) \u{fffd}[2J");
    }

    #[test]
    fn other_kinds_of_file_are_named() {
        assert!(decode(b"{\\rtf1 (define".to_vec()).unwrap_err().contains("RTF"));
        assert_eq!(
            decode(b"\x7fELF\x02\0\0\0\0\x03 and more".to_vec()),
            Err("is not a text file: it has NUL bytes")
        );
    }
}

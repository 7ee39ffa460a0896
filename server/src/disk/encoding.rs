//! Detects how a file's characters are stored, and stores them that way again.

use encoding_rs::WINDOWS_1252;

const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Encoding {
    charset: Charset,
    has_mark: bool,
    pub(super) is_guessed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Charset {
    Utf8,
    Utf16 { big_endian: bool },
    Windows1252,
}

impl Encoding {
    pub(super) fn decode(bytes: Vec<u8>) -> Result<(String, Encoding), String> {
        if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
            return Err("it is in UTF-32; save it as UTF-8".into());
        }
        let mut is_guessed = false;
        let (mut text, charset) = match utf16_byte_order(&bytes) {
            Some(big_endian) => (decode_utf16(&bytes, big_endian)?, Charset::Utf16 { big_endian }),
            None => match String::from_utf8(bytes) {
                Ok(text) => (text, Charset::Utf8),
                Err(error) => {
                    is_guessed = true;
                    decode_legacy(error.as_bytes())
                }
            },
        };
        let has_mark = text.starts_with(BYTE_ORDER_MARK);
        text.drain(..text.len() - text.trim_start_matches(BYTE_ORDER_MARK).len());
        Ok((text, Encoding { charset, has_mark, is_guessed }))
    }

    pub(super) fn encode(self, text: &str) -> Result<Vec<u8>, String> {
        let text = if self.has_mark { format!("{BYTE_ORDER_MARK}{text}") } else { text.into() };
        match self.charset {
            Charset::Utf8 => Ok(text.into_bytes()),
            Charset::Utf16 { big_endian } => {
                let bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                Ok(text.encode_utf16().flat_map(bytes).collect())
            }
            Charset::Windows1252 => {
                let is_missing = |c: &char| WINDOWS_1252.encode(c.encode_utf8(&mut [0; 4])).2;
                match text.chars().filter(|c| !c.is_ascii()).find(is_missing) {
                    None => Ok(WINDOWS_1252.encode(&text).0.into_owned()),
                    Some(missing) => Err(format!(
                        "it is in Windows-1252, which has no `{missing}`; save it as UTF-8"
                    )),
                }
            }
        }
    }
}

/// What to add to a message about `place`, in a file whose encoding was guessed.
pub(crate) fn encoding_advice(place: &str) -> &'static str {
    match place.is_ascii() {
        true => "",
        false => "; the file was read as Windows-1252, so if it is not, save it as UTF-8",
    }
}

/// Whether the bytes are big-endian, if they are UTF-16 at all.
fn utf16_byte_order(bytes: &[u8]) -> Option<bool> {
    match bytes {
        [0xff, 0xfe, ..] => return Some(false),
        [0xfe, 0xff, ..] => return Some(true),
        _ => {}
    }
    // Without a mark, the sign is the zero half of each ASCII character. Every language has some:
    // spaces, line ends and keywords.
    let sample = &bytes[..bytes.len().min(1 << 16)];
    let zeros = |half: usize| sample.iter().skip(half).step_by(2).filter(|&&b| b == 0).count();
    let (first, second) = (zeros(0), zeros(1));
    let is_frequent = first.max(second) * 40 > sample.len();
    (is_frequent && bytes.len().is_multiple_of(2) && first != second).then_some(first > second)
}

fn decode_utf16(bytes: &[u8], big_endian: bool) -> Result<String, String> {
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let (pairs, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok().filter(|_| rest.is_empty()).ok_or("it is in UTF-16, but damaged or cut short".into())
}

/// Windows-1252, or UTF-8 into which some was pasted. The latter is written back as UTF-8.
fn decode_legacy(bytes: &[u8]) -> (String, Charset) {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let widths = || bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars().map(char::len_utf8));
    let stray_bytes: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    // Two legacy bytes now and then form a UTF-8 character by chance; three hardly ever do.
    let is_mixed = widths().any(|width| width > 2)
        || widths().filter(|&width| width == 2).count() >= stray_bytes;
    if !is_mixed {
        return (legacy(bytes).into_owned(), Charset::Windows1252);
    }
    let parts = bytes.utf8_chunks().flat_map(|part| [part.valid().into(), legacy(part.invalid())]);
    (parts.collect(), Charset::Utf8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_is_detected_and_restored() {
        let unicode = "// café\nop 𝔸: Bool // ∀ ∧ ≤\n";
        let mut cases = vec![(Charset::Windows1252, false, "// café – “x” €\ntype E\n")];
        for has_mark in [false, true] {
            cases.push((Charset::Utf8, has_mark, unicode));
            cases.push((Charset::Utf16 { big_endian: false }, has_mark, unicode));
            cases.push((Charset::Utf16 { big_endian: true }, has_mark, unicode));
        }
        for (charset, has_mark, text) in cases {
            let encoding =
                Encoding { charset, has_mark, is_guessed: charset == Charset::Windows1252 };
            let bytes = encoding.encode(text).unwrap();
            assert_eq!(Encoding::decode(bytes), Ok((text.to_string(), encoding)));
        }
    }

    #[test]
    fn a_legacy_byte_does_not_garble_the_utf8_around_it() {
        let bytes = [b"// caf\xe9 cr\xe8me\n", "a ∧ b".as_bytes()].concat();
        assert_eq!(Encoding::decode(bytes).unwrap().0, "// café crème\na ∧ b");
    }

    #[test]
    fn nothing_is_replaced_silently() {
        let (_, legacy) = Encoding::decode(b"// caf\xe9".to_vec()).unwrap();
        assert!(legacy.encode("é ∧").unwrap_err().contains("has no `∧`"));
        assert!(Encoding::decode(b"\xff\xfea\0b".to_vec()).unwrap_err().contains("cut short"));
        assert!(Encoding::decode(b"\xff\xfe\0\0a\0\0\0".to_vec()).unwrap_err().contains("UTF-32"));
    }
}

//! The base protocol: a `Content-Length` header, an empty line and a body.

use std::io::{self, BufRead, Read, Write};

use crate::disk::MAX_FILE_BYTES;

/// Room for the largest document with every byte escaped as `\u0000`.
const MAX_BODY_BYTES: u64 = 8 * MAX_FILE_BYTES;
const MAX_HEADER_BYTES: u64 = 64 << 10;
const LENGTH_HEADER: &str = "content-length:";

/// The next body, or why it is unusable. `None` at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> Option<Result<Vec<u8>, String>> {
    let mut length = None;
    let mut charset = None;
    let mut has_header = false;
    loop {
        let mut line = Vec::new();
        input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if has_header && line.trim().is_empty() {
            break;
        }
        has_header |= !line.trim().is_empty();
        // After a wrong length, the rest of a body precedes the next header on its line.
        if let Some((_, value)) = line.rsplit_once(LENGTH_HEADER) {
            length = value.trim().parse::<u64>().ok();
        } else if let Some((_, value)) = line.split_once("charset=") {
            charset = value.split(';').next().map(|name| name.trim().replace('"', ""));
        }
    }
    let Some(length) = length else {
        return Some(Err("the message has no valid Content-Length".into()));
    };
    if length > MAX_BODY_BYTES {
        io::copy(&mut input.take(length), &mut io::sink()).ok()?;
        return Some(Err(format!("the message is over {} MiB", MAX_BODY_BYTES >> 20)));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&read| read as u64 == length)?;
    Some(match charset.as_deref() {
        None | Some("utf-8" | "utf8") => Ok(body),
        Some(other) => Err(format!("the charset must be utf-8, not {other}")),
    })
}

pub(super) fn write(output: &mut impl Write, body: &str) -> io::Result<()> {
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bodies(mut input: &[u8]) -> Vec<Option<String>> {
        let text = |body: Result<Vec<u8>, _>| String::from_utf8(body.ok()?).ok();
        std::iter::from_fn(|| read(&mut input)).map(text).collect()
    }

    #[test]
    fn headers_may_come_in_any_order_and_case() {
        let input = b"content-length:1\r\nContent-Type: x\r\n\r\na\r\nX: y\nCONTENT-LENGTH: 1\n\nb";
        assert_eq!(bodies(input), [Some("a".into()), Some("b".into())]);
    }

    #[test]
    fn only_utf8_is_taken() {
        let input = ["utf-8", "utf-16", "\"UTF8\"; x=y"]
            .map(|name| format!("Content-Type: a/b; charset={name}\r\nContent-Length: 1\r\n\r\na"));
        assert_eq!(bodies(input.concat().as_bytes()), [Some("a".into()), None, Some("a".into())]);
    }

    #[test]
    fn reading_goes_on_after_a_bad_header() {
        let input =
            b"Content-Length: x\r\n\r\n{}Content-Length: 1\r\n\r\naContent-Length: 9\r\n\r\nb";
        assert_eq!(bodies(input), [None, Some("a".into())]);
    }
}

//! Bytes to text.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use korma_base::{Diagnostic, Span};

use crate::{MAX_SOURCE_BYTES, codes};

/// Decodes a source file: UTF-16 if it has a byte-order mark, and otherwise UTF-8, with each byte
/// that is not UTF-8 read as Windows-1252, which includes Latin-1. The text has no byte-order mark.
#[allow(clippy::result_large_err, reason = "called once for a whole text")]
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(too_large());
    }
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let bytes = &bytes[mark_length..];
    let text = if encoding == UTF_8 {
        decode_bytes(bytes)
    } else {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
        text.ok_or_else(|| not_text("this file starts as UTF-16, but is cut off or damaged"))?
            .into_owned()
    };
    if text.contains('\0') {
        return Err(not_text("this file is not text: it contains zero bytes")
            .with_note("UTF-16 is recognised only by its byte-order mark"));
    }
    // With carriage returns alone as line ends, the first comment would swallow the whole file.
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n") })
}

pub(crate) fn too_large() -> Diagnostic {
    let message = format!("this file is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
    Diagnostic::error(codes::SOURCE_LIMIT, Span::default(), message)
}

fn decode_bytes(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

fn not_text(message: &str) -> Diagnostic {
    Diagnostic::error(codes::NOT_TEXT, Span::default(), message).with_help("save it as UTF-8")
}

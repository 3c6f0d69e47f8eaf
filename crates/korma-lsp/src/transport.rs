//! JSON-RPC messages, each after a `Content-Length` header.
//!
//! The `lsp-server` crate ends the session at the first message that it cannot parse. Here such a
//! message gets an error, and only a broken header is the end, as the next message cannot be found.

use std::borrow::Cow;
use std::io::{self, BufRead, Read, Write};

use lsp_types::notification::Notification;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

#[derive(Debug, PartialEq)]
pub(crate) enum Message {
    Request(Request),
    Notification { method: String, params: Value },
    Response,
    Malformed { id: Value, refusal: Refusal },
}

#[derive(Debug, PartialEq)]
pub(crate) struct Request {
    pub(crate) id: Value,
    pub(crate) method: String,
    pub(crate) params: Value,
}

pub(crate) type Answer = Result<Value, Refusal>;

#[derive(Debug, PartialEq)]
pub(crate) struct Refusal {
    code: Code,
    pub(crate) message: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Code {
    ParseError = -32700,
    InvalidRequest = -32600,
    MethodNotFound = -32601,
    InvalidParams = -32602,
    InternalError = -32603,
    ServerNotInitialized = -32002,
    RequestCancelled = -32800,
    RequestFailed = -32803,
    ContentModified = -32801,
}

/// The way to the client.
pub(crate) struct Client<'a> {
    output: &'a mut dyn Write,
    requests_sent: u64,
}

const MAX_HEADER_BYTES: u64 = 4096;

/// The largest source file fits, even if each of its bytes is escaped.
const MAX_MESSAGE_BYTES: u64 = 8 * korma_syntax::MAX_SOURCE_BYTES as u64;

/// `None` at the end of the input, even if that is in the middle of a message.
pub(crate) fn read(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    let Some(length) = read_header(input)? else { return Ok(None) };
    let mut body = Vec::new();
    let is_whole = input.take(length).read_to_end(&mut body)? as u64 == length;
    Ok(is_whole.then(|| Message::parse(&String::from_utf8_lossy(&body))))
}

pub(crate) fn parse_params<T: DeserializeOwned>(params: Value) -> Result<T, Refusal> {
    serde_json::from_value(params)
        .map_err(|error| Code::InvalidParams.because(format!("invalid parameters: {error}")))
}

impl Code {
    pub(crate) fn because(self, message: impl Into<String>) -> Refusal {
        Refusal { code: self, message: message.into() }
    }
}

impl<'a> Client<'a> {
    pub(crate) fn new(output: &'a mut dyn Write) -> Client<'a> {
        Client { output, requests_sent: 0 }
    }

    pub(crate) fn respond(&mut self, id: &Value, answer: Answer) -> io::Result<()> {
        self.send(match answer {
            Ok(result) => json!({ "id": id, "result": result }),
            Err(Refusal { code, message }) => {
                json!({ "id": id, "error": { "code": code as i32, "message": message } })
            }
        })
    }

    pub(crate) fn notify<N: Notification>(&mut self, params: N::Params) -> io::Result<()> {
        self.send(json!({ "method": N::METHOD, "params": params }))
    }

    /// For a request without parameters, whose response is of no interest.
    pub(crate) fn ask(&mut self, method: &str) -> io::Result<()> {
        self.requests_sent += 1;
        self.send(json!({ "id": self.requests_sent, "method": method }))
    }

    fn send(&mut self, mut message: Value) -> io::Result<()> {
        message["jsonrpc"] = json!("2.0");
        let body = message.to_string();
        self.output
            .write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
        self.output.flush()
    }
}

impl Message {
    fn parse(text: &str) -> Message {
        let malformed = |id, refusal| Message::Malformed { id, refusal };
        let invalid = |id, why| malformed(id, Code::InvalidRequest.because(why));
        let mut fields = match serde_json::from_str(&without_lone_surrogates(text)) {
            Ok(Value::Object(fields)) => fields,
            Ok(_) => return invalid(Value::Null, "a message must be a JSON object"),
            Err(error) => {
                return malformed(
                    Value::Null,
                    Code::ParseError.because(format!("not JSON: {error}")),
                );
            }
        };
        let params = fields.remove("params").unwrap_or_default();
        match (fields.remove("id"), fields.remove("method")) {
            (_, None) if fields.contains_key("result") || fields.contains_key("error") => {
                Message::Response
            }
            (Some(id), _) if !id.is_number() && !id.is_string() => {
                invalid(Value::Null, "an `id` must be a number or a string")
            }
            (Some(id), Some(Value::String(method))) => {
                Message::Request(Request { id, method, params })
            }
            (None, Some(Value::String(method))) => Message::Notification { method, params },
            (id, _) => invalid(id.unwrap_or_default(), "a message needs a `method`"),
        }
    }
}

/// The length of the body.
fn read_header(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let invalid = |why: &str| io::Error::new(io::ErrorKind::InvalidData, why);
    let mut header = input.take(MAX_HEADER_BYTES);
    let (mut length, mut has_begun) = (None, false);
    loop {
        let mut line = Vec::new();
        if header.read_until(b'\n', &mut line)? == 0 {
            let is_endless = header.limit() == 0;
            return if is_endless {
                Err(invalid("a message's header has no end"))
            } else {
                Ok(None)
            };
        }
        let line = String::from_utf8_lossy(&line);
        match line.split_once(':') {
            Some((name, value)) if name.trim().eq_ignore_ascii_case("content-length") => {
                length = value.trim().parse().ok();
            }
            _ if !line.trim().is_empty() => {}
            _ if has_begun => break,
            _ => continue,
        }
        has_begun = true;
    }
    match length {
        None => Err(invalid("a message has no valid `Content-Length` header")),
        Some(length) if length > MAX_MESSAGE_BYTES => Err(invalid(&format!(
            "a message is larger than the limit of {} MiB",
            MAX_MESSAGE_BYTES >> 20
        ))),
        length => Ok(length),
    }
}

/// An editor that works in UTF-16 can send half a character, which no Rust string holds. The
/// replacement character has the same width, so later edits still land in their places.
fn without_lone_surrogates(json: &str) -> Cow<'_, str> {
    const ESCAPE: usize = r"\uD800".len();
    let unit_at =
        |at: usize| u16::from_str_radix(json.get(at..at + ESCAPE)?.strip_prefix(r"\u")?, 16).ok();
    let (mut mended, mut next) = (Cow::Borrowed(json), 0);
    for (at, _) in json.match_indices('\\') {
        if at < next {
            continue;
        }
        next = match (unit_at(at), unit_at(at + ESCAPE)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => at + 2 * ESCAPE,
            (Some(0xD800..0xE000), _) => {
                mended.to_mut().replace_range(at..at + ESCAPE, r"\uFFFD");
                at + ESCAPE
            }
            _ => at + 2,
        };
    }
    mended
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        assert_eq!(
            without_lone_surrogates(r#""\ud83d\ude00 \ud83d \\ud83d \ude00\n""#),
            r#""\ud83d\ude00 \uFFFD \\ud83d \uFFFD\n""#
        );
    }

    #[test]
    fn headers_may_come_in_any_order_and_case() {
        let mut input = &b"\r\nContent-Type: x\r\ncontent-length:14\r\n\r\n{\"method\":\"m\"}"[..];
        let expected = Message::Notification { method: "m".to_owned(), params: Value::Null };
        assert_eq!(read(&mut input).unwrap(), Some(expected));
        assert_eq!(read(&mut input).unwrap(), None);
    }
}

//! The time from a keystroke to the server's completions, over its standard streams.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::sources::Source;

const KEYSTROKES: usize = 200;

/// Each time, one line of a module is cut off after the first letter of a name.
pub fn times(mut server: Command, root: &Path, sources: &[Source]) -> Result<Vec<Duration>> {
    let mut child = server.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let output = BufReader::new(child.stdout.take().context("the server has no output")?);
    let mut client = Client { child, output };
    client.ask("initialize", json!({}))?;
    let mut names: Vec<(&Source, usize)> = sources.iter().flat_map(names_within_lines).collect();
    fastrand::Rng::with_seed(0).shuffle(&mut names);
    let mut times = Vec::new();
    for (source, start) in names {
        let uri = format!("file://{}", source.path(&root.canonicalize()?).display());
        let (before, after) = source.text.split_at(start + 1);
        let line = before.rsplit('\n').next().unwrap_or_default();
        let position = json!({ "line": before.matches('\n').count(), "character": line.encode_utf16().count() });
        let document =
            json!({ "uri": uri, "languageId": "curry", "version": 1, "text": source.text });
        let at = json!({ "textDocument": { "uri": uri }, "position": position });
        client.tell("textDocument/didOpen", json!({ "textDocument": document }))?;
        // Hints are answered once the module is checked, as it is when a user starts to type.
        let range = json!({ "start": position, "end": position });
        client.ask(
            "textDocument/inlayHint",
            json!({ "textDocument": { "uri": uri }, "range": range }),
        )?;

        let text = format!("{before}{}", &after[after.find('\n').unwrap_or(after.len())..]);
        let change = json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": [{ "text": text }] });
        let start = Instant::now();
        client.tell("textDocument/didChange", change)?;
        let items = client.ask("textDocument/completion", at.clone())?;
        // The name may stand in a comment of several lines.
        times.extend(items.as_array().filter(|items| !items.is_empty()).map(|_| start.elapsed()));
        client.tell("textDocument/didClose", at)?;
        if times.len() == KEYSTROKES {
            break;
        }
    }
    Ok(times)
}

/// Where a name follows a blank, in lines that have neither a comment nor a literal.
fn names_within_lines(source: &Source) -> Vec<(&Source, usize)> {
    let (mut names, mut start) = (Vec::new(), 0);
    for line in source.text.split_inclusive('\n') {
        if !line.contains(['"', '\'']) && !line.contains("--") {
            let blanks = line.match_indices(' ').map(|(offset, _)| offset + 1);
            let starts =
                blanks.filter(|&it| line[it..].starts_with(|c: char| c.is_ascii_alphabetic()));
            names.extend(starts.map(|offset| (source, start + offset)));
        }
        start += line.len();
    }
    names
}

struct Client {
    child: Child,
    output: BufReader<ChildStdout>,
}

impl Client {
    fn tell(&mut self, method: &str, params: Value) -> Result<()> {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }))
    }

    fn ask(&mut self, method: &str, params: Value) -> Result<Value> {
        self.send(&json!({ "jsonrpc": "2.0", "id": 0, "method": method, "params": params }))?;
        loop {
            let mut message = self.receive()?;
            if message.get("method").is_none() {
                ensure!(message.get("error").is_none(), "`{method}` failed: {message}");
                return Ok(message["result"].take());
            }
        }
    }

    fn send(&mut self, message: &Value) -> Result<()> {
        let (input, body) =
            (self.child.stdin.as_mut().context("the server has no input")?, message.to_string());
        Ok(input.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?)
    }

    fn receive(&mut self) -> Result<Value> {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            ensure!(self.output.read_line(&mut header)? > 0, "the server has ended");
        }
        let mut body = vec![0; header.trim_start_matches("Content-Length:").trim().parse()?];
        self.output.read_exact(&mut body)?;
        Ok(serde_json::from_slice(&body)?)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

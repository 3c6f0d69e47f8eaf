//! A small editor. It never sleeps: it waits for the server's answers.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::sandbox::Sandbox;

pub struct Client {
    pub sandbox: Sandbox,
    /// The server's notifications and requests so far.
    pub heard: Vec<Value>,
    server: Child,
    messages: Receiver<Value>,
    /// The text that each document was opened with.
    texts: HashMap<String, String>,
    last_number: i64,
}

/// Only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(300);

impl Client {
    /// An initialized server, in a folder with the files of `program`.
    pub fn start(program: &str) -> Client {
        Client::start_with(program, &[], json!({}))
    }

    pub fn start_with(program: &str, arguments: &[&str], initialize: Value) -> Client {
        let mut client = Client::spawn(Sandbox::new(program), arguments);
        client.request("initialize", initialize);
        client.notify("initialized", json!({}));
        client
    }

    pub fn spawn(sandbox: Sandbox, arguments: &[&str]) -> Client {
        let command = command(&sandbox, arguments);
        Client::run(sandbox, command)
    }

    pub fn run(sandbox: Sandbox, mut command: Command) -> Client {
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read(&mut output)).try_for_each(|it| sender.send(it))
        });
        Client {
            sandbox,
            heard: Vec::new(),
            server,
            messages,
            texts: HashMap::new(),
            last_number: 0,
        }
    }

    /// A `file` is a path in the sandbox, or else a URI.
    pub fn uri(&self, file: &str) -> String {
        if file.contains(':') {
            return file.to_owned();
        }
        let path = self.sandbox.path("").canonicalize().unwrap().join(file);
        format!("file://{}", path.display()).replace(' ', "%20").replace('é', "%C3%A9")
    }

    pub fn open(&mut self, file: &str, text: &str) {
        let (uri, version) = (self.uri(file), self.next_number());
        self.texts.insert(file.to_owned(), text.to_owned());
        let item = json!({ "uri": uri, "languageId": "curry", "version": version, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    pub fn open_from_disk(&mut self, file: &str) {
        self.open(file, &self.sandbox.read(file));
    }

    /// Returns the new version.
    pub fn change(&mut self, file: &str, changes: Value) -> i64 {
        let document = json!({ "uri": self.uri(file), "version": self.next_number() });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        );
        self.last_number
    }

    pub fn replace(&mut self, file: &str, text: &str) -> i64 {
        self.texts.insert(file.to_owned(), text.to_owned());
        self.change(file, json!([{ "text": text }]))
    }

    pub fn close(&mut self, file: &str) {
        self.notify("textDocument/didClose", self.about(file));
    }

    /// The diagnostics of the present text: hints are only given once those are published.
    pub fn diagnostics(&mut self, file: &str) -> Vec<Value> {
        self.hints(file);
        let published = self.published(file).expect("nothing was published");
        published["diagnostics"].as_array().unwrap().clone()
    }

    /// Each error and warning as `line:code`, with lines from 0.
    pub fn codes(&mut self, file: &str) -> Vec<String> {
        let code = |it: &Value| {
            format!("{}:{}", it["range"]["start"]["line"], it["code"].as_str().unwrap())
        };
        self.diagnostics(file).iter().filter(|it| it["severity"] != 4).map(code).collect()
    }

    /// Waits for a change that the server must notice by itself.
    pub fn await_diagnostics(&mut self, file: &str, count: usize) {
        let length = |it: &Value| it["diagnostics"].as_array().map(Vec::len);
        while self.published(file).and_then(length) != Some(count) {
            let message = self.receive();
            self.heard.push(message);
        }
    }

    pub fn published(&self, file: &str) -> Option<&Value> {
        let all = self.heard.iter().filter(|it| it["method"] == "textDocument/publishDiagnostics");
        all.map(|it| &it["params"]).rfind(|it| it["uri"] == self.uri(file))
    }

    pub fn hints(&mut self, file: &str) -> Value {
        self.request("textDocument/inlayHint", self.all_of(file))
    }

    /// Asks about the first place where `words` stand.
    pub fn ask_at(&mut self, method: &str, file: &str, words: &str) -> Value {
        let text = &self.texts[file];
        let before = &text[..text.find(words).unwrap_or_else(|| panic!("no {words:?}"))];
        let mut params = self.after(file, before);
        params["context"] = json!({ "diagnostics": [] });
        self.request(&format!("textDocument/{method}"), params)
    }

    /// Opens a text in which `‸` is the cursor, and gives the parameters of a request there.
    pub fn open_at_cursor(&mut self, file: &str, marked: &str) -> Value {
        self.open(file, &marked.replace('‸', ""));
        self.after(file, marked.split_once('‸').unwrap().0)
    }

    pub fn ask_at_cursor(
        &mut self,
        method: &str,
        file: &str,
        marked: &str,
        mut more: Value,
    ) -> Value {
        let mut params = self.open_at_cursor(file, marked);
        params.as_object_mut().unwrap().append(more.as_object_mut().unwrap());
        self.request(&format!("textDocument/{method}"), params)
    }

    fn after(&self, file: &str, before: &str) -> Value {
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": column });
        let mut params = self.about(file);
        params["range"] = json!({ "start": position, "end": position });
        params["position"] = position;
        params
    }

    pub fn about(&self, file: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(file) } })
    }

    pub fn all_of(&self, file: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(file) }, "range": range(0, 0, 1_000_000, 0) })
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send_request(method, params);
        let response = self.response(&id);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    /// The `error` of the response.
    pub fn refusal(&mut self, method: &str, params: Value) -> Value {
        let id = self.send_request(method, params);
        self.response(&id)["error"].take()
    }

    pub fn send_request(&mut self, method: &str, params: Value) -> Value {
        let id = json!(self.next_number());
        self.send(
            json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string(),
        );
        id
    }

    pub fn response(&mut self, id: &Value) -> Value {
        loop {
            match self.receive() {
                message if message.get("method").is_some() => self.heard.push(message),
                message if message["id"] == *id => return message,
                message => panic!("{message} came before the response to {id}"),
            }
        }
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub fn send(&mut self, body: impl AsRef<[u8]>) {
        self.write(&framed(body.as_ref()));
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn hang_up(&mut self) {
        self.server.stdin = None;
    }

    /// The exit status and standard error.
    pub fn await_exit(&mut self) -> (Option<i32>, String) {
        let mut complaints = String::new();
        self.server.stderr.take().unwrap().read_to_string(&mut complaints).unwrap();
        (self.server.wait().unwrap().code(), complaints)
    }

    fn receive(&mut self) -> Value {
        self.messages.recv_timeout(PATIENCE).expect("the server is silent")
    }

    fn next_number(&mut self) -> i64 {
        self.last_number += 1;
        self.last_number
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

pub fn command(sandbox: &Sandbox, arguments: &[&str]) -> Command {
    let mut command = sandbox.command(&[&["lsp"], arguments].concat());
    command.env_remove("XDG_CACHE_HOME").env("TMPDIR", sandbox.path(""));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn framed(body: &[u8]) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

pub fn range(line: u32, column: u32, end_line: u32, end_column: u32) -> Value {
    json!({
        "start": { "line": line, "character": column },
        "end": { "line": end_line, "character": end_column },
    })
}

/// The byte offset of a position.
pub fn offset(text: &str, position: &Value) -> usize {
    let (line, column) =
        (position["line"].as_u64().unwrap(), position["character"].as_u64().unwrap());
    let start: usize = text.split_inclusive('\n').take(line as usize).map(str::len).sum();
    let units: Vec<u16> = text[start..].encode_utf16().take(column as usize).collect();
    start + String::from_utf16(&units).unwrap().len()
}

/// `edits` are in order, or `null`.
pub fn edited(text: &str, edits: &Value) -> String {
    let mut result = text.to_owned();
    for edit in edits.as_array().into_iter().flatten().rev() {
        let [start, end] = ["start", "end"].map(|side| offset(text, &edit["range"][side]));
        result.replace_range(start..end, edit["newText"].as_str().unwrap());
    }
    result
}

fn read(output: &mut BufReader<ChildStdout>) -> Option<Value> {
    let mut lines = output.lines().map_while(Result::ok);
    let length = lines.next()?.strip_prefix("Content-Length: ").unwrap().parse().unwrap();
    assert_eq!(lines.next()?, "");
    let mut body = vec![0; length];
    output.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}

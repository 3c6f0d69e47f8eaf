//! The life of a session, and clients that misbehave.

use std::io::Write;

use serde_json::{Value, json};

use super::client::{Client, command, framed, range};
use crate::support::sandbox::Sandbox;

const MAIN: &str = "Main.curry";

#[test]
fn a_session_runs_from_initialize_to_exit() {
    let mut client = Client::spawn(Sandbox::new(""), &[]);
    assert_eq!(client.refusal("textDocument/hover", json!({}))["code"], -32002);
    let result = client.request("initialize", json!({ "capabilities": {} }));
    assert_eq!(result["capabilities"]["textDocumentSync"]["change"], 2);
    assert_eq!(client.refusal("initialize", json!({}))["code"], -32600);
    client.open(MAIN, "x = 1\n");
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_eq!(client.refusal("textDocument/hover", json!({}))["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.await_exit(), (Some(0), String::new()));
}

#[test]
fn bad_options_are_named_and_may_be_tried_again() {
    let mut client = Client::spawn(Sandbox::new(""), &[]);
    for (options, cause) in [
        (json!({ "requireTotl": true }), "requireTotl"),
        (json!({ "method": "guess" }), "guess"),
        (json!({ "lib": "nowhere" }), "has no Prelude"),
    ] {
        let error = client.refusal("initialize", json!({ "initializationOptions": options }));
        assert!(error["message"].as_str().unwrap().contains(cause), "{error}");
    }
    assert!(client.request("initialize", json!({})).is_object());
}

#[test]
fn malformed_messages_get_an_error_and_the_session_goes_on() {
    let mut client = Client::start("");
    let deep = "[".repeat(100_000);
    for (body, id, code) in [
        (&b"{ not json"[..], Value::Null, -32700),
        (b"", Value::Null, -32700),
        (b"\xFF\xFE\\", Value::Null, -32700),
        (deep.as_bytes(), Value::Null, -32700),
        (b"[1, 2]", Value::Null, -32600),
        (br#"{ "id": {}, "method": "shutdown" }"#, Value::Null, -32600),
        (br#"{ "id": "a", "method": 7 }"#, json!("a"), -32600),
        (br#"{ "id": "b", "method": "no/such" }"#, json!("b"), -32601),
        (br#"{ "id": "c", "method": "textDocument/hover", "params": 7 }"#, json!("c"), -32602),
    ] {
        client.send(body);
        assert_eq!(client.response(&id)["error"]["code"], code);
    }
    client.send(r#"{ "id": 99, "result": null }"#);
    client.notify("no/such", Value::Null);
    client.notify("$/cancelRequest", json!(7));
    client.notify("textDocument/didOpen", json!({ "textDocument": 7 }));
    client.replace("NotOpen.curry", "x = 1");
    client.open(MAIN, "x = oops\n");
    assert_eq!(client.diagnostics(MAIN).len(), 1);
    assert_eq!(client.heard[0]["method"], "window/logMessage");
}

#[test]
fn every_position_gets_an_answer() {
    let mut client = Client::start("");
    client.open(MAIN, "f (Just s) = \"😀\" ++ s\r\ng = case (\n");
    let methods = "hover definition codeAction inlayHint completion signatureHelp references documentHighlight";
    for method in methods.split(' ') {
        for (line, column) in (0..4)
            .chain([u32::MAX])
            .flat_map(|line| (0..25).chain([u32::MAX]).map(move |it| (line, it)))
        {
            let mut params = client.about(MAIN);
            params["range"] = range(line, column, 0, 3);
            params["position"] = params["range"]["start"].clone();
            params["context"] =
                json!({ "diagnostics": [], "includeDeclaration": true, "triggerKind": 1 });
            let result = client.request(&format!("textDocument/{method}"), params);
            assert!(line < 3 || result.is_null() || result.is_array(), "{result}");
        }
    }
    for file in ["Absent.curry", "untitled:absent", "notes.txt"] {
        assert_eq!(client.request("textDocument/documentSymbol", client.about(file)), Value::Null);
    }
}

#[test]
fn a_request_that_an_edit_overtakes_is_answered_once() {
    let mut client = Client::start("");
    client.open(MAIN, "top (x:_) = x\n");
    let overtaken = client.send_request("textDocument/inlayHint", client.all_of(MAIN));
    client.replace(MAIN, "\ntop (x:_) = x\n");
    let cancelled = client.send_request("textDocument/inlayHint", client.all_of(MAIN));
    client.notify("$/cancelRequest", json!({ "id": cancelled }));
    // The check may win either race, and then the answer is of the text that was asked about.
    for (id, code, line) in [(overtaken, -32801, 0), (cancelled, -32800, 1)] {
        let response = client.response(&id);
        let is_answered = response["result"][0]["position"]["line"] == line;
        assert!(is_answered || response["error"]["code"] == code, "{response}");
    }
    assert_eq!(client.hints(MAIN)[0]["position"]["line"], 1);
}

#[test]
fn a_vanished_client_ends_the_server_quietly() {
    for last_words in [&b""[..], b"Content-Len", b"Content-Length: 99\r\n\r\n{"] {
        let mut client = Client::start("");
        client.open(MAIN, "x = head []\n");
        client.write(last_words);
        client.hang_up();
        assert_eq!(client.await_exit(), (Some(1), String::new()));
    }
}

#[test]
fn a_client_that_stops_listening_ends_the_server_quietly() {
    let sandbox = Sandbox::new("");
    let mut server = command(&sandbox, &[]).spawn().unwrap();
    server.stdout = None;
    let mut input = server.stdin.take().unwrap();
    while input.write_all(&framed(br#"{ "id": 1, "method": "initialize" }"#)).is_ok() {}
    let output = server.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
}

#[test]
fn a_broken_header_ends_the_session_with_its_cause() {
    for (header, cause) in [
        ("Content-Length: many\r\n\r\n", "Content-Length"),
        ("Content-Length: 99999999999999\r\n\r\n", "limit"),
        (&"x".repeat(5000), "has no end"),
    ] {
        let mut client = Client::start("");
        client.write(header.as_bytes());
        let (status, complaint) = client.await_exit();
        assert!(status == Some(2) && complaint.contains(cause), "{status:?}: {complaint}");
    }
}

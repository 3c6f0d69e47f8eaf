//! Workspace symbols and semantic tokens.

use serde_json::{Value, json};

use super::client::{Client, offset};
use crate::support::sandbox::Sandbox;

#[test]
fn a_name_is_found_in_all_modules_under_the_root() {
    let program = "-- file: a/Queue.curry\ndata Queue = Q\nenqueue = Q\n-- file: b/Other.curry\nqueue = 1\nstack = 2\n";
    let mut client = Client::spawn(Sandbox::new(program), &[]);
    client.request("initialize", json!({ "rootUri": client.uri("") }));
    let mut find = |query: &str| {
        let found = client.request("workspace/symbol", json!({ "query": query }));
        let show = |it: &Value| format!("{}.{}", it["containerName"], it["name"]).replace('"', "");
        found.as_array().unwrap().iter().map(show).collect::<Vec<_>>()
    };
    assert_eq!(find("queue"), ["Queue.Queue", "Other.queue", "Queue.enqueue"]);
    assert_eq!(find("Oth.stk"), ["Other.stack"]);
}

#[test]
fn each_word_gets_its_kind() {
    let mut client = Client::spawn(Sandbox::new(""), &[]);
    let introduction = client.request("initialize", json!({}));
    let legend = &introduction["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
    let text = "import Data.List as L\n{- 😀\n b -} \ndata t a = c { x :: a }\nf :: Show a => t a -> String\n\
                f (c y) = go 1 ++ \"é\" where go _ = show y\nbroken = (\n";
    client.open("Main.curry", text);
    let tokens = client.request("textDocument/semanticTokens/full", client.about("Main.curry"));
    let numbers: Vec<u64> =
        tokens["data"].as_array().unwrap().iter().map(|it| it.as_u64().unwrap()).collect();
    let (mut line, mut column, mut shown) = (0, 0, Vec::new());
    for token in numbers.chunks(5) {
        (line, column) =
            (line + token[0], if token[0] == 0 { column + token[1] } else { token[1] });
        let at = |column| offset(text, &json!({ "line": line, "character": column }));
        let (word, kind) = (&text[at(column)..at(column + token[2])], &legend[token[3] as usize]);
        shown.push(format!("{word}:{}{}", kind.as_str().unwrap(), "!".repeat(token[4] as usize)));
    }
    assert_eq!(
        shown.join(" "),
        "import:keyword Data.List:namespace as:keyword L:namespace {- 😀:comment  b -}:comment \
         data:keyword t:type! a:typeParameter c:enumMember! x:property! a:typeParameter \
         f:function Show:interface a:typeParameter t:type a:typeParameter String:type \
         f:function! c:enumMember y:variable! go:function 1:number ++:operator \"é\":string \
         where:keyword go:function! show:method y:variable broken:function!"
    );
}

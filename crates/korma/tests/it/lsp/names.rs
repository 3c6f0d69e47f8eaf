//! Hover, definition, symbols and inlay hints.

use std::fs;

use serde_json::{Value, json};

use super::client::{Client, offset, range};

const MAIN: &str = "Main.curry";

const SHAPES: &str = "\
import Data.Maybe

--- A shape.
data Shape = Dot -- ^ Has no size.
           | Box { side :: Int }

-- Not about `top`.

-- | The <b>first</b> of `xs`.
-- korma: allow(fails)
top :: [a] -> a
top (x:_) = x

never :: Int
never = go [] where
  -- Takes one.
  go (y:_) = y + 1

class Sized a where
  {- How large? -}
  size :: a -> Int

instance Sized Shape where
  size (Box n) = n

a <+> b = fromMaybe a (Just (b && True))
";

fn with_shapes(capabilities: Value) -> Client {
    let mut client = Client::start_with("", &[], json!({ "capabilities": capabilities }));
    client.open(MAIN, SHAPES);
    client
}

#[track_caller]
fn check_hover(client: &mut Client, file: &str, words: &str, present: &[&str], absent: &[&str]) {
    let hover = client.ask_at("hover", file, words);
    let text = hover["contents"]["value"].as_str().unwrap_or_else(|| panic!("no hover at {words}"));
    assert!(present.iter().all(|part| text.contains(part)), "{text}");
    assert!(!absent.iter().any(|part| text.contains(part)), "{text}");
}

#[test]
fn hover_shows_type_comment_condition_and_witness() {
    let hover = with_shapes(json!({})).ask_at("hover", MAIN, "top (x");
    assert_eq!(hover["range"], range(11, 0, 11, 3));
    assert_eq!(
        hover["contents"]["value"],
        "```curry\ntop :: [a] -> a\n```\n\nThe \\<b>first\\</b> of `xs`.\n\n\
         Value **conditional**: every call has a value that meets the condition\n\n\
         ```curry\ntop xs | not (null xs)\n```\n\n\
         Verdict **conditional**: no branch of such a call fails.\n\n\
         A branch of this call fails:\n\n```curry\ntop []\n```"
    );
}

#[test]
fn hover_knows_every_kind_of_name() {
    let mut client = with_shapes(json!({}));
    let mut check = |words, present: &[&str], absent: &[&str]| {
        check_hover(&mut client, MAIN, words, present, absent);
    };
    check("never", &["never :: Int", "**failing**"], &[]);
    check("go []", &["go :: ", "Takes one.", "**conditional**"], &["never."]);
    check("y + 1", &["y :: "], &["**", "Takes one."]);
    check("Shape where", &["data Shape = Dot", "A shape."], &["**"]);
    check("Dot", &["Dot :: Shape"], &["A shape."]);
    check("side", &["side :: Shape -> Int", "**conditional**"], &[]);
    check("size ::", &["size :: Sized a => a -> Int", "How large?"], &["**"]);
    check("size (Box", &["**conditional**"], &[]);
    check("Sized Shape", &["class Sized a\n"], &[]);
    check("<+>", &["(<+>) :: Bool -> Bool -> Bool", "**total**"], &[]);
    check("fromMaybe", &["fromMaybe :: a -> Maybe a -> a", "default", "**total**"], &[]);
    check("Data.Maybe", &["module Data.Maybe"], &[]);
    assert_eq!(client.ask_at("hover", MAIN, "about"), Value::Null);
}

#[test]
fn hover_is_plain_for_a_client_without_markdown() {
    let mut client =
        with_shapes(json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } } }));
    check_hover(&mut client, MAIN, "top (x", &["The <b>first</b>", "top []"], &["```", "**"]);
}

#[test]
fn hover_works_in_literate_and_broken_files() {
    let mut client = Client::start("");
    client.open(
        "L.lcurry",
        "Prose.\n\n> -- Flips.\n> flop b = not b\n> bad = flop 'x'\n> worse = (\n",
    );
    check_hover(&mut client, "L.lcurry", "flop 'x'", &["Bool -> Bool", "Flips.", "**total**"], &[]);
    check_hover(&mut client, "L.lcurry", "bad", &["bad"], &["**"]);
}

#[test]
fn definition_finds_locals_constructors_and_methods() {
    let mut client = with_shapes(json!({}));
    for (words, expected) in [
        ("y + 1", range(16, 6, 16, 7)),
        ("Box n", range(4, 13, 4, 16)),
        ("size (Box", range(20, 2, 20, 6)),
        ("top ::", range(11, 0, 11, 3)),
    ] {
        let location = json!({ "uri": client.uri(MAIN), "range": expected });
        assert_eq!(client.ask_at("definition", MAIN, words), location, "{words}");
    }
}

/// Follows a definition into the library, and opens the file that it names.
fn follow(client: &mut Client, file: &str, name: &str) -> String {
    let location = client.ask_at("definition", file, name);
    let uri = location["uri"].as_str().unwrap();
    let path = uri.strip_prefix("file://").unwrap();
    let text = fs::read_to_string(path).unwrap();
    assert!(fs::metadata(path).unwrap().permissions().readonly());
    let (start, end) = (&location["range"]["start"], &location["range"]["end"]);
    assert!(name.starts_with(&text[offset(&text, start)..offset(&text, end)]), "{location}");
    client.open(uri, &text);
    uri.to_owned()
}

#[test]
fn definition_leads_into_the_library_and_goes_on_there() {
    let mut client = with_shapes(json!({}));
    let maybe = follow(&mut client, MAIN, "fromMaybe");
    assert!(
        maybe.starts_with(&client.uri(".cache/korma/")) && maybe.ends_with("/Data/Maybe.curry")
    );
    check_hover(&mut client, &maybe, "isJust ::", &["Maybe a -> Bool", "**total**"], &[]);
    let prelude = follow(&mut client, &maybe, "Maybe a ->");
    check_hover(&mut client, &prelude, "head ::", &["**conditional**", "head []"], &[]);
    assert_eq!(client.ask_at("definition", &prelude, "head ::")["uri"], prelude);
    assert_eq!(client.diagnostics(&prelude), [] as [Value; 0]);
}

#[test]
fn a_damaged_copy_of_the_library_is_mended() {
    let mut client = with_shapes(json!({}));
    let location = client.ask_at("definition", MAIN, "Just");
    let path = location["uri"].as_str().unwrap().strip_prefix("file://").unwrap();
    fs::remove_file(path).unwrap();
    fs::write(path, "cut off").unwrap();
    follow(&mut client, MAIN, "Just");
}

#[test]
fn the_library_opens_without_a_cache_folder() {
    let mut client = with_shapes(json!({}));
    client.sandbox.write(".cache", "a file in the folder's place");
    assert!(!follow(&mut client, MAIN, "Just").contains(".cache"));
}

#[test]
fn symbols_are_a_tree_or_a_list() {
    let names = |symbols: &Value| -> Vec<String> {
        symbols
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["name"].as_str().unwrap().to_owned())
            .collect()
    };
    let support = json!({ "hierarchicalDocumentSymbolSupport": true });
    let mut client = with_shapes(json!({ "textDocument": { "documentSymbol": support } }));
    let tree = client.request("textDocument/documentSymbol", client.about(MAIN));
    assert_eq!(names(&tree), ["Shape", "top", "never", "Sized", "Sized Shape", "(<+>)"]);
    assert_eq!(names(&tree[0]["children"]), ["Dot", "Box"]);
    assert_eq!(
        (&tree[1]["detail"], &tree[1]["selectionRange"]),
        (&json!("[a] -> a"), &range(11, 0, 11, 3))
    );

    let mut client = with_shapes(json!({}));
    let list = client.request("textDocument/documentSymbol", client.about(MAIN));
    assert_eq!(names(&list)[..5], ["Shape", "Dot", "Box", "side", "top"]);
    assert_eq!(list[3]["containerName"], "Box");
}

#[test]
fn hints_show_the_conditions_in_a_range() {
    let mut client = with_shapes(json!({}));
    let hints = client.hints(MAIN);
    let lines: Vec<_> =
        hints.as_array().unwrap().iter().map(|it| &it["position"]["line"]).collect();
    assert_eq!(lines, [11, 23]);
    assert_eq!(hints[0]["label"], "requires not (null xs)");
    assert_eq!(hints[0]["position"]["character"], 13);

    let mut params = client.about(MAIN);
    params["range"] = range(12, 0, 30, 0);
    assert_eq!(client.request("textDocument/inlayHint", params), json!([hints[1]]));
}

#[test]
fn hints_are_refreshed_when_an_import_changes_them() {
    let mut client =
        with_shapes(json!({ "workspace": { "inlayHint": { "refreshSupport": true } } }));
    let refreshes = |client: &Client| {
        client.heard.iter().filter(|it| it["method"] == "workspace/inlayHint/refresh").count()
    };
    client.open("User.curry", "import Main\npeek ys = top ys\n");
    assert_eq!(client.hints("User.curry")[0]["label"], "requires not (null ys)");
    assert_eq!(refreshes(&client), 0);
    client.replace(MAIN, "top xs = xs\n");
    assert_eq!(client.hints("User.curry"), json!([]));
    assert_eq!(refreshes(&client), 1);
}

#[test]
fn hover_tells_the_value_from_the_verdict() {
    let mut client = Client::start("");
    let program = "\
sign :: Bool -> Int
sign b | b = 1
sign b | not b = 0
final :: [Int] -> Int
final (_ ++ [x]) = x
never :: Int
never = head []
";
    client.open("A.curry", program);
    for (name, answers) in [
        ("sign", ["Value **always**", "Verdict **failing**"]),
        ("final", ["Value **search**", "Verdict **"]),
        ("never", ["Value **unproved**", "Verdict **failing**"]),
    ] {
        check_hover(&mut client, "A.curry", name, &answers, &[]);
    }
}

//! References, highlights and rename. `‸` is the cursor.

use serde_json::{Value, json};

use super::client::{Client, edited};
use crate::support::files;

const MAIN: &str = "Main.curry";

const PROJECT: &str = "\
import Stack (Stack (Top), top)
import qualified Stack as S
main = print (‸top s + S.top s) where s = 1 `Top` []
-- file: Stack.curry
module Stack (Stack (..), top) where
data Stack = Top Int [Int] | Empty
top :: Stack -> Int
top (Top x _) = x -- the top
top'nonfail s = case s of Top _ _ -> True
                          Empty -> False
-- file: Other.curry
top = 'o'
";

/// All files after the rename, or the reason for its refusal. Only the first file is open.
fn renamed(marked: &str, name: &str) -> Result<String, String> {
    let mut client = Client::start(&marked.replace('‸', ""));
    let files = files(marked);
    let mut params = client.open_at_cursor(files[0].0, &files[0].1);
    params["newName"] = json!(name);
    let id = client.send_request("textDocument/rename", params);
    let response = client.response(&id);
    if let Some(reason) = response["error"]["message"].as_str() {
        return Err(reason.to_owned());
    }
    let file = |(path, text): &(&str, String)| {
        let text = edited(&text.replace('‸', ""), &response["result"]["changes"][client.uri(path)]);
        if *path == MAIN { text } else { format!("-- file: {path}\n{text}") }
    };
    Ok(files.iter().map(file).collect())
}

#[test]
fn references_reach_closed_modules() {
    let mut client = Client::start(&PROJECT.replace('‸', ""));
    let mut places = |with_declaration: bool| {
        let context = json!({ "context": { "includeDeclaration": with_declaration } });
        let found = client.ask_at_cursor("references", MAIN, &files(PROJECT)[0].1, context);
        let place = |it: &Value| {
            let file = it["uri"].as_str().unwrap().rsplit('/').next().unwrap();
            format!("{file}:{}", it["range"]["start"]["line"])
        };
        found.as_array().unwrap().iter().map(place).collect::<Vec<_>>().join(" ")
    };
    let uses = "Stack.curry:0 Stack.curry:2 Main.curry:0 Main.curry:2 Main.curry:2";
    assert_eq!(places(false), uses);
    assert_eq!(places(true), format!("Stack.curry:3 {uses}"));
}

#[test]
fn highlights_keep_to_one_variable() {
    let program = "f x = ‸x + (\\x -> x) x\n";
    let found = Client::start("").ask_at_cursor("documentHighlight", MAIN, program, json!({}));
    let show = |it: &Value| format!("{}:{}", it["range"]["start"]["character"], it["kind"]);
    assert_eq!(
        found.as_array().unwrap().iter().map(show).collect::<Vec<_>>(),
        ["2:3", "6:2", "20:2"]
    );
}

#[test]
fn a_rename_reaches_lists_qualified_uses_and_the_stated_condition() {
    let expected = "\
import Stack (Stack (Top), first)
import qualified Stack as S
main = print (first s + S.first s) where s = 1 `Top` []
-- file: Stack.curry
module Stack (Stack (..), first) where
data Stack = Top Int [Int] | Empty
first :: Stack -> Int
first (Top x _) = x -- the top
first'nonfail s = case s of Top _ _ -> True
                            Empty -> False
-- file: Other.curry
top = 'o'
";
    assert_eq!(renamed(PROJECT, "first").unwrap(), expected);
}

#[test]
fn every_kind_of_name_can_be_renamed() {
    for (program, name) in [
        ("f ‸§ § = g § where g y = § y\n", "new"),
        ("data ‸§ = T [§] deriving Eq\nf :: § -> ()\nf (T _) = ()\n", "New"),
        ("data T = ‸§ Int Int\nf (a `§` _) = § a a\n", "New"),
        ("data T = A { ‸§ :: Int } | B { § :: Int }\nf r@(A { § = 1 }) = r { § = § r }\n", "new"),
        ("class C a where\n  ‸§ :: a\n  § = §\ninstance C () where\n  § = ()\n", "new"),
        ("class ‸§ a\ninstance § ()\nf :: § a => a -> a\nf = id\n", "New"),
        ("infixl 5 §\na ‸§ b = (§) a (a § b) ? (§ b) a\n", "<.>"),
    ] {
        let old = if name == "<.>" {
            "+++"
        } else if name == "New" {
            "Older"
        } else {
            "older"
        };
        let expected = program.replace('‸', "").replace('§', name);
        assert_eq!(renamed(&program.replace('§', old), name), Ok(expected));
    }
}

#[test]
fn blocks_stay_aligned() {
    let program = "\
f ‸longer = do let a = longer
                  b = case longer of 1 -> 2
                                     _ -> 3
              print (a
                + b)
  where c = 1
";
    let expected = "\
f n = do let a = n
             b = case n of 1 -> 2
                           _ -> 3
         print (a
           + b)
  where c = 1
";
    assert_eq!(renamed(program, "n").unwrap(), expected);
}

#[test]
fn a_package_s_tests_are_renamed_too() {
    let program = "-- file: src/A.curry\n‸one = 1\n-- file: test/T.curry\nimport A\nt = one\n\
                   -- file: package.json\n{ \"name\": \"a\", \"version\": \"1.0.0\", \"synopsis\": \"A\" }\n";
    assert_eq!(renamed(program, "two").unwrap(), program.replace('‸', "").replace("one", "two"));
}

#[test]
fn a_rename_that_would_change_a_meaning_is_refused_with_the_reason() {
    for (program, name, reason) in [
        ("f ‸x = \\y -> x + y\n", "y", "Main.curry:1, `y` would be captured"),
        ("f ‸x y = 1\n", "y", "`y` would be captured"),
        ("‸f = 1\ng = length []\n", "length", "Main.curry:2, `length` would be captured"),
        ("‸f = 1\ng = 2\n", "g", "cannot rename `f`"),
        ("f ‸x = 1\n", "Nothing", "captured"),
        (
            "‸f = 1\n-- file: User.curry\nimport Main\ng = id\n",
            "id",
            "User.curry:2, there would be an error: `id` is ambiguous",
        ),
        ("f = ‸map\n", "m", "would change the library module `Prelude`"),
        ("‸f :: Int\nf external\n", "g", "external"),
        ("‸f = 1\ng = (f\n", "h", "Main.curry:2, an error hides"),
        (
            "{-# LANGUAGE CPP #-}\n‸f = 1\n#ifdef __KICS2__\ng = f\n#endif\n",
            "h",
            "conditional compilation",
        ),
        ("‸f = 1\n", "where", "keyword"),
        ("‸f = 1\n", "a b", "is not a name"),
        ("‸f = 1\n", "+++", "is not a name"),
        ("import ‸Data.List\n", "L", "module"),
    ] {
        let refusal = renamed(program, name).expect_err(program);
        assert!(refusal.contains(reason), "{program}: {refusal}");
    }
}

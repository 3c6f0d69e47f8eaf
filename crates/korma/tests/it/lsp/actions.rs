//! The code actions that insert a signature, a condition, an import or an `allow`.

use serde_json::json;

use super::client::{Client, edited};

/// What the action adds stands in `«` and `»`. It is asked for at `‸`, must leave no error and no
/// warning, and is not offered again.
#[track_caller]
fn check_in(client: &mut Client, file: &str, title: &str, program: &str) {
    let (start, rest) = program.split_once('«').unwrap();
    let marked = format!("{start}{}", rest.split_once('»').unwrap().1);
    let mut edits = |marked: &str| {
        let context = json!({ "context": { "diagnostics": [] } });
        let actions = client.ask_at_cursor("codeAction", file, marked, context);
        let mut actions = actions.as_array().unwrap().iter();
        let action = actions.find(|it| it["title"].as_str().unwrap().starts_with(title))?;
        Some(action["edit"]["changes"][client.uri(file)].clone())
    };
    let result = program.replace(['«', '»'], "");
    let added = edits(&marked).unwrap_or_else(|| panic!("no {title:?} for {program:?}"));
    assert_eq!(edited(&marked.replace('‸', ""), &added), result.replace('‸', ""));
    assert_eq!(edits(&result), None);
    assert_eq!(client.codes(file), [""; 0], "{result}");
}

#[track_caller]
fn check(files: &str, title: &str, programs: &[&str]) {
    let mut client = Client::start(files);
    programs.iter().for_each(|program| check_in(&mut client, "Main.curry", title, program));
}

#[test]
fn the_inferred_signature_is_written_with_the_names_in_scope() {
    check(
        "-- file: T.curry\ndata T = A\n",
        "Add the signature",
        &[
            "-- Doc.\n«same :: Eq a => a -> a -> Bool\n»sa‸me x y = x == y\n",
            "«(+++) :: String -> String -> String\r\n»a ‸+++ b = a ++ ' ' : b\r\n",
            "import qualified T as Q\n«f :: [Q.T]\n»f‸ = [Q.A]\n",
        ],
    );
    check_in(
        &mut Client::start(""),
        "A.lcurry",
        "Add the signature",
        "> «f :: Char\n> »f‸ = 'c'\n",
    );
}

#[test]
fn the_inferred_condition_is_stated() {
    check(
        "",
        "State the condition",
        &[
            "top :: [a] -> a\n‸top xs = head xs«\n\ntop'nonfail :: [a] -> Bool\ntop'nonfail xs = not (null xs)»\n",
            "(//) :: Int -> Int -> Int\n‸a // b = div a b«\n\nop_x2F2F'nonfail :: Int -> Int -> Bool\nop_x2F2F'nonfail a b = b /= 0»\n",
        ],
    );
}

#[test]
fn a_missing_import_is_added() {
    check(
        "-- file: Deep/T.curry\nmodule Deep.T where\ndata T = Leaf\n",
        "Add `",
        &[
            "«import Data.List (nub)\n\n»-- Doc.\nf = ‸nub \"aa\"\n",
            "module Main where«\n\nimport Deep.T (T(Leaf))»\n\nf = ‸Leaf\n",
            "import Data.List (nub«, (\\\\)»)\nf = nub \"a\" ‸\\\\ \"b\"\n",
            "import Data.Char«\nimport qualified Deep.T as D»\nf :: ‸D.T -> Bool\nf _ = isDigit '1'\n",
            "{-# LANGUAGE CPP #-}«\n\nimport qualified Data.List»\nf = ‸Data.List.nub \"a\"\n",
        ],
    );
}

#[test]
fn a_warning_is_allowed() {
    check(
        "",
        "Allow",
        &[
            "f :: Int\nf = ‸head []«  -- korma: allow(may-fail)»\n",
            "f :: Int\nf = 1 +\n  «-- korma: allow(may-fail)\n  »‸head [] -- why\n",
            "f :: a -> Int\nf ‸x = 1«  -- korma: allow(unused-name)»\n",
        ],
    );
}

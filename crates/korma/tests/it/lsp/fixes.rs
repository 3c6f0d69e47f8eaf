//! The quick fix that adds missing cases.

use serde_json::{Value, json};

use super::client::{Client, offset};

const MAIN: &str = "Main.curry";

fn fixes(client: &mut Client, file: &str, words: &str) -> Value {
    let mut actions = client.ask_at("codeAction", file, words);
    let adds_cases = |it: &Value| it["title"].as_str().unwrap().starts_with("Add the missing");
    actions.as_array_mut().unwrap().retain(adds_cases);
    actions
}

/// What the fix adds stands in `«` and `»`, with `…` for the new body. The fix is asked for at
/// `words`. Its result must have no diagnostic, and nothing left to fix.
#[track_caller]
fn check_in(client: &mut Client, file: &str, words: &str, program: &str) {
    let (start, rest) = program.split_once('«').unwrap();
    let mut text = format!("{start}{}", rest.split_once('»').unwrap().1);
    client.open(file, &text);
    let actions = fixes(client, file, words);
    let [action] = actions.as_array().unwrap().as_slice() else { panic!("{actions}") };
    let edit = &action["edit"]["changes"][client.uri(file)][0];
    assert_eq!(edit["range"]["start"], edit["range"]["end"]);
    text.insert_str(offset(&text, &edit["range"]["start"]), edit["newText"].as_str().unwrap());
    assert_eq!(text, program.replace(['«', '»'], "").replace('…', "error \"not implemented\""));

    client.replace(file, &text);
    assert_eq!(client.codes(file), [""; 0]);
    assert_eq!(fixes(client, file, words), json!([]));
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let mut client = Client::start("");
    for (words, program) in cases {
        check_in(&mut client, MAIN, words, program);
    }
}

#[test]
fn rules_get_all_that_they_lack_without_overlap() {
    check(&[
        ("top", "top (x:_) = x«\ntop [] = …»"),
        (
            "second",
            "second [_, y] = (y) -- why«\nsecond [] = …\nsecond [_] = …\nsecond (_:_:_:_) = …»\n",
        ),
        ("+++", "[] +++ [] = 0\n(_:_) +++ (_:_) = 1«\n[] +++ (_:_) = …\n(_:_) +++ [] = …»\n"),
        (
            "both",
            "both (True, Just ()) = x\n  where x = 1«\nboth (False, _) = …\nboth (True, Nothing) = …»\n",
        ),
        (
            "f R",
            "data R = R { a, b :: Bool } | Int :+ Int\nf R { b = True } = 1«\nf (R _ False) = …\nf (_ :+ _) = …»\n",
        ),
    ]);
}

#[test]
fn new_rules_bring_no_choice_between_rules() {
    check(&[(
        "f _",
        "f _ True [] = 1\nf True _ (_:_) = 2«\nf _ False [] = …\nf False _ (_:_) = …»\n",
    )]);
}

#[test]
fn other_literals_can_only_be_added_to_a_case() {
    let mut client = Client::start("");
    client.open(MAIN, "f :: Int -> Int\nf 0 = 1\n");
    assert_eq!(fixes(&mut client, MAIN, "f 0"), json!([]));
    check(&[
        (
            "case",
            "f :: (Int, Bool) -> Int\nf p = case p of\n  (-1, True) -> 1«\n  (-1, False) -> …\n  (_, _) -> …»\n",
        ),
        ("case", "f s = case s of\n  \"yes\" -> True«\n  _ -> …»\n"),
        ("case", "f s = case s of\n  \"\" -> 0\n  ('a':_) -> 1«\n  (_:_) -> …»\n"),
    ]);
}

#[test]
fn new_cases_line_up_with_the_old_ones() {
    check(&[
        ("case", "f m = case m of\n    (Just x) -> (x)«\n    Nothing -> …»\n  where y = 1\n"),
        (
            "case",
            "f m = ({- 😀 -} case m of Just x -> x«\n                         Nothing -> …») + 1\n",
        ),
        ("go (", "f = go\n\twhere\tgo (x:_) = x«\n\t     \tgo [] = …»\n"),
        ("g True", "f = let g True = 1«\n        g False = …» in g\n"),
        (
            "case",
            "f m = do\n  case m of\n    Left _ -> do\n      print 'a'«\n    Right _ -> …»\n  print 'b'\n",
        ),
        ("case", "f m = case m of { LT -> 1; EQ -> 2«\n                  ; GT -> …» }\n"),
        ("show", "data T = A | B\ninstance Show T where\n  show A = \"A\"«\n  show B = …»\n"),
        ("top", "top (x:_) = x«\r\ntop [] = …»\r\nother = 1\r\n"),
    ]);
}

#[test]
fn guards_that_may_fall_through_cover_nothing() {
    check(&[(
        "case",
        "f m = case m of\n  Just x | x -> 1\n  Nothing | otherwise -> 2«\n  Just _ -> …»\n",
    )]);
}

#[test]
fn a_fix_is_tried_on_the_branches_that_are_compiled() {
    check(&[(
        "case",
        "{-# LANGUAGE CPP #-}\n#ifdef __PAKCS__\nf b = case b of { True -> 1«\n                  ; False -> …» }\n#endif\n",
    )]);
}

#[test]
fn literate_files_stay_literate() {
    let mut client = Client::start("");
    check_in(
        &mut client,
        "A.lcurry",
        "top",
        "Prose.\n\n> top (x:_) = x«\n> top [] = …»\n\nMore.\n",
    );
    check_in(
        &mut client,
        "B.lcurry",
        "top",
        "\\begin{code}\ntop (x:_) = x«\ntop [] = …»\n\\end{code}\n",
    );
}

#[test]
fn only_names_in_scope_are_written() {
    let mut client = Client::start("-- file: T.curry\ndata T = A | B Int | C\n");
    for (words, program) in [
        ("f Q", "import qualified T as Q\nf Q.A = 1«\nf (Q.B _) = …\nf Q.C = …»\n"),
        ("case", "import T (T (A, C))\nf t = case t of\n  A -> 1«\n  C -> …\n  _ -> …»\n"),
        ("f True", "error = 'e'\nf True = 1«\nf False = Prelude.…»\n"),
        ("case", "f error b = case b of\n  True -> error + 1«\n  False -> Prelude.…»\n"),
    ] {
        check_in(&mut client, MAIN, words, program);
    }
}

#[test]
fn a_warning_offers_the_fix_for_the_match_that_it_ends_in() {
    check(&[("top []", "answer :: Int\nanswer = top []\ntop (x:_) = x«\ntop [] = …»\n")]);

    let mut client = Client::start("");
    client.open("Stack.curry", "top (x:_) = x\n");
    client
        .open(MAIN, "import Stack\nours :: Int\nours = top []\ntheirs :: Int\ntheirs = head []\n");
    let action = fixes(&mut client, MAIN, "top []")[0].take();
    assert_eq!(action["title"], "Add the missing rule of `top`");
    assert_eq!(action["diagnostics"][0], client.diagnostics(MAIN)[0]);
    assert!(action["edit"]["changes"][client.uri("Stack.curry")].is_array(), "{action}");
    assert_eq!(fixes(&mut client, MAIN, "head []"), json!([]));
}

#[test]
fn ill_typed_matches_get_no_fix() {
    let mut client = Client::start("");
    client.open(MAIN, "f (Just 1 2) = 1\nf [] = 2\nf 'c' = 3\n");
    assert_eq!(fixes(&mut client, MAIN, "f []"), json!([]));
}

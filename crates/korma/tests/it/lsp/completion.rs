//! Completion and signature help, mostly in code that does not parse. `‸` is the cursor.

use serde_json::{Value, json};

use super::client::Client;

const MAIN: &str = "Main.curry";

/// Each as `label :: type`, in the server's order.
fn offers(client: &mut Client, marked: &str) -> Vec<String> {
    let items = client.ask_at_cursor("completion", MAIN, marked, json!({}));
    let show = |item: &Value| match (item["label"].as_str().unwrap(), item["detail"].as_str()) {
        (label, Some(ty)) => format!("{label} :: {ty}"),
        (label, None) => label.to_owned(),
    };
    items.as_array().into_iter().flatten().map(show).collect()
}

/// An expected offer that starts with `!` is a label that must be absent.
#[track_caller]
fn check(program: &str, cases: &[(&str, &[&str])]) {
    let mut client = Client::start(program);
    for (marked, expected) in cases {
        let offers = offers(&mut client, marked);
        for offer in *expected {
            let holds = match offer.strip_prefix('!') {
                Some(label) => offers.iter().all(|it| it.split(" :: ").next() != Some(label)),
                None => offers.iter().any(|it| it == offer),
            };
            assert!(holds, "{offer} in {marked:?}: {offers:?}");
        }
    }
}

#[test]
fn the_nearest_names_come_first_with_their_types() {
    let program = "mapped :: Bool\nmapped = True\nf :: String -> Int\nf maps = map‸\n";
    let offers = offers(&mut Client::start(""), program);
    assert_eq!(offers[..3], ["maps :: String", "mapped :: Bool", "map :: (a -> b) -> [a] -> [b]"]);
}

#[test]
fn only_the_locals_in_scope_are_offered() {
    check(
        "",
        &[
            ("f v1 = v‸\n  where v2 = 'c'\ng v3 = v3\n", &["v1 :: a", "v2 :: Char", "!v3"]),
            (
                "f = do\n  v1 <- getLine\n  v2 <- v‸\n  let v3 = 1\n  return v3\n",
                &["v1 :: String", "!v2", "!v3"],
            ),
            ("f = [v‸ | v1 <- \"a\", let v2 = True]\n", &["v1 :: Char", "v2 :: Bool"]),
            (
                "f m = case m of\n  Left v1 -> v1\n  Right v2 -> not v2 && v‸\n",
                &["v2 :: Bool", "!v1"],
            ),
            ("f :: Int -> Char -> Int\nf id = \\id -> i‸\n", &["id :: Char"]),
        ],
    );
}

#[test]
fn unfinished_code_keeps_its_locals_and_their_types() {
    let cases = [
        "f name = map (toUpper (na‸",
        "f name = (na‸\n  where other = 1",
        "f name = if null na‸",
        "f name = if True then [na‸",
        "f name = case na‸",
        "f name | na‸",
        "f name = let n = na‸",
        "f name = length (let n = na‸",
        "f name = 1 + ‸",
        "f name = do\n  n <- na‸",
        "f name = case name of\n  [] -> (na‸\n  _ -> 1",
    ];
    let cases = cases.map(|it| format!("f :: String -> Int\n{it}\n\ng = 1\n"));
    check("", &cases.each_ref().map(|it| (it.as_str(), &["name :: String"][..])));
    check(
        "",
        &[
            ("f name = ) ] na‸\n", &["name"]),
            (
                "data T = T String\ninstance Show T where\n  show (T name) = (na‸\n",
                &["name :: String"],
            ),
        ],
    );
}

#[test]
fn qualified_names_are_those_of_their_import() {
    check(
        "-- file: Deep/Stack.curry\nmodule Deep.Stack where\npush = 'p'\n(<+>) = (&&)\n",
        &[
            (
                "import qualified Deep.Stack as S\nf = (S.‸",
                &["push :: Char", "<+> :: Bool -> Bool -> Bool", "!map"],
            ),
            ("import qualified Deep.Stack as S\nf = ‸", &["S", "!push"]),
            ("import Deep.Stack\nf = Deep.‸", &["Stack"]),
            ("import Deep.Stack hiding (push)\nf = pu‸", &["!push", "putStr :: String -> IO ()"]),
            ("import Deep.Stack\nf = True <‸", &["<+> :: Bool -> Bool -> Bool"]),
        ],
    );
}

#[test]
fn types_are_offered_where_a_type_stands() {
    check(
        "",
        &[
            ("data Mark = Marked\nf :: Int -> (Ma‸", &["Mark", "Maybe", "!Marked", "!map"]),
            ("f :: Int\n  -> Ma‸", &["Maybe", "!map"]),
            ("data T = T Ma‸", &["Maybe", "!map"]),
            ("f = g\n  where g :: Int\n        g = Ma‸", &["!Maybe"]),
            ("f = (1 :: Int) + ma‸", &["!Maybe"]),
            ("f :: Int\nma‸", &["!Maybe"]),
        ],
    );
}

#[test]
fn an_import_offers_modules_and_then_their_exports() {
    check(
        "-- file: Data/Lisp.curry\nmodule Data.Lisp (car) where\ncar = 'a'\ncdr = 'd'\n",
        &[
            ("import Data.Li‸", &["List", "Lisp"]),
            ("import qualified Da‸", &["Data.Maybe"]),
            ("import Data.Lisp (c‸", &["car :: Char", "!cdr", "!const"]),
        ],
    );
}

#[test]
fn comments_strings_and_composition_get_nothing() {
    let mut client = Client::start("");
    for marked in ["f = 1 -- ma‸\n", "f = \"ma‸\"\n", "f = \"ma‸\n", "{- ma‸ -}\n"] {
        assert_eq!(offers(&mut client, marked), [""; 0], "{marked}");
    }
    let dot = json!({ "context": { "triggerKind": 2, "triggerCharacter": "." } });
    assert_eq!(client.ask_at_cursor("completion", MAIN, "f = id .‸", dot), Value::Null);
}

#[test]
fn signature_help_marks_the_argument_at_the_cursor() {
    let mut client = Client::start("");
    let mut help = |marked: &str| {
        let help = client.ask_at_cursor("signatureHelp", MAIN, marked, json!({}));
        let signature = &help["signatures"][0];
        let mut label = signature["label"].as_str()?.to_owned();
        let active = &signature["parameters"][help["activeParameter"].as_u64()? as usize]["label"];
        label.insert(active[1].as_u64()? as usize, '»');
        label.insert(active[0].as_u64()? as usize, '«');
        Some(label)
    };
    for (marked, expected) in [
        ("f = map ‸", "map :: «(a -> b)» -> [a] -> [b]"),
        ("f = map (+ 1)‸", "map :: «(a -> b)» -> [a] -> [b]"),
        ("f = length (map (+ 1) ‸", "map :: (a -> b) -> «[a]» -> [b]"),
        ("f = map (elem 'a' \"b‸c\")", "elem :: Eq a => a -> «[a]» -> Bool"),
        ("f = do\n  print 1\n  go ‸\n where go c = putChar c", "go :: «Char» -> IO ()"),
        ("data T = T Int Bool\nf (T n ‸", "T :: Int -> «Bool» -> T"),
    ] {
        assert_eq!(help(marked).as_deref(), Some(expected), "{marked}");
    }
    assert_eq!(help("f = 1 + ‸"), None);
}

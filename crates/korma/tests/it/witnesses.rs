//! The search for failing calls, on Curry source and the built-in library.

use std::process::{Command, Stdio};
use std::sync::Arc;

use korma::{Options, Session};
use korma_base::{QName, Symbol, sym};
use korma_eval::{Aim, ModuleScope, Query, Target, Witnesses};
use korma_flatcurry::{Linked, Literal, Module, Term};

use crate::eval::compile;

/// Each case is an operation of the first module, by the start of its FlatCurry name, with its
/// witness. No other written operation may have one, and `korma eval` must see each fail.
#[track_caller]
pub(crate) fn check(sources: &[(&str, &str)], cases: &[(&str, &str)]) {
    let folder = tempfile::tempdir().unwrap();
    for (name, source) in sources {
        let file = folder.path().join(format!("{name}.curry"));
        std::fs::create_dir_all(file.parent().unwrap()).unwrap();
        std::fs::write(file, source).unwrap();
    }
    let path = folder.path().join(format!("{}.curry", sources[0].0));
    let report = Session::new(Options::default()).unwrap().check(&[&path]).unwrap();
    assert!(!report.has_errors(), "{:#?}", report.diagnostics);
    let operations = report.modules[0].operations.iter();
    let mut found: Vec<_> =
        operations.filter_map(|it| Some((it.name, it.witness.as_deref()?))).collect();
    for (name, _) in &mut found {
        *name = cases
            .iter()
            .map(|case| case.0)
            .filter(|start| name.starts_with(start))
            .max()
            .unwrap_or(name);
    }
    let mut expected = cases.to_vec();
    found.sort_unstable();
    expected.sort_unstable();
    assert_eq!(found, expected);
    for (_, witness) in cases {
        let mut command = Command::new(env!("CARGO_BIN_EXE_korma"));
        let output = command
            .args(["eval", "--every-branch"])
            .arg(&path)
            .arg(witness)
            .stdin(Stdio::null())
            .output()
            .unwrap();
        assert!(
            String::from_utf8_lossy(&output.stdout).contains("failed at"),
            "{witness}: {output:?}"
        );
    }
}

#[track_caller]
fn check_main(source: &str, cases: &[(&str, &str)]) {
    check(&[("Main", source)], cases);
}

/// Runs some searches in `Main`, without any verdict.
fn searching(source: &str, work: impl FnOnce(&mut Witnesses)) {
    let modules = compile(source);
    let modules: Vec<&Module> = modules.iter().map(Arc::as_ref).collect();
    let (program, scope) = (Linked::new(modules.clone()), ModuleScope::new(sym!("Main"), &modules));
    work(&mut Witnesses::new(&program, &scope));
}

fn query(name: &str) -> Query<'static> {
    Query::new(QName::new(sym!("Main"), Symbol::new(name)))
}

fn text(witnesses: &mut Witnesses, query: &Query) -> Option<String> {
    witnesses.find(query).map(|witness| witness.text)
}

#[test]
fn arguments_are_as_small_as_the_failure_allows() {
    check_main(
        r#"
data Tree a = Leaf | Node (Tree a) a (Tree a)
third :: [a] -> Maybe a
third xs = if length xs < 2 then Nothing else Just (xs !! 2)
leftmost :: Tree a -> Maybe a
leftmost Leaf = Nothing
leftmost (Node Leaf x _) = Just x
leftmost (Node left@(Node _ _ Leaf) _ _) = leftmost left
(+++) :: String -> (Bool, Float) -> Char
text +++ _ = head text
"#,
        &[
            ("third", "third [0, 0]"),
            ("leftmost", "leftmost (Node (Node Leaf 0 (Node Leaf 0 Leaf)) 0 Leaf)"),
            ("+++", r#"(+++) "" (False, 0.0)"#),
        ],
    );
}

#[test]
fn literals_come_from_what_the_code_compares_with() {
    check_main(
        r#"
code :: Int -> Int
code n | n + 1 /= 404 = n
between :: Int -> Int -> Int
between a b = if a > 100 && b == a then failed else 0
letter :: Char -> Int
letter c | not (c > 'w' && isLower c && c /= 'x') = 0
command :: String -> Int
command word = if word == "--verbose" then failed else 0
ratio :: Int -> Int -> Int
ratio a b = a `div` (b - 7)
"#,
        &[
            ("code", "code 403"),
            ("between", "between 101 101"),
            ("letter", "letter 'y'"),
            ("command", r#"command "--verbose""#),
            ("ratio", "ratio 0 7"),
        ],
    );
}

#[test]
fn instances_are_real_and_the_text_picks_them() {
    check_main(
        r#"
class Shape a where
  sides :: a -> [Int]
  longest :: a -> Int
  longest shape = foldr1 max (sides shape)
  build :: Int -> a
data Box a = Empty | Box a
data Dot = Dot | Blob
instance Shape Dot where
  sides Dot = []
  longest _ = 0
  build 0 = Dot
instance Shape (Box a) where
  sides _ = []
  build _ = Empty
least :: Ord a => [a] -> a
least = foldr1 min
firstOf :: Monad m => m [a] -> m a
firstOf action = action >>= return . head
"#,
        &[
            ("_def#longest", "longest (Empty :: Box Int)"),
            ("_impl#sides", "sides Blob"),
            ("_impl#build", "build 1 :: Dot"),
            ("least", "least ([] :: [Int])"),
            ("firstOf", "firstOf (return [] :: IO [Int])"),
        ],
    );
}

#[test]
fn functions_are_passed_in_and_applied() {
    check_main(
        r#"
newtype Parser a = Parser (String -> [(a, String)])
item :: Parser Char
item = Parser (\text -> [(head text, tail text)])
firstWith :: (a -> Bool) -> a -> a
firstWith test x = head (filter test [x])
splits :: (Int -> Bool) -> Bool
splits test | test 1 == test 2 = True
both :: (Int, [a] -> a)
both = (0, head)
"#,
        &[
            ("item", r#"case item of Parser f -> f """#),
            ("firstWith", "firstWith (const False) 0"),
            ("splits", "splits ((==) 2)"),
            ("both", "case both of (_, f) -> f []"),
        ],
    );
}

#[test]
fn input_is_scripted_and_nothing_is_written() {
    check_main(
        r#"
import System.Environment
import System.IO
echo :: IO ()
echo = getLine >> getLine >>= putChar . head
first :: IO ()
first = do
  [name] <- getArgs
  text <- readFile name
  putStrLn (lines text !! 0)
home :: IO Char
home = writeFile "/no/such/folder/log" "" >> fmap head (getEnv "HOME")
connect :: String -> IO Handle
connect external
reply :: IO Int
reply = connect "db" >>= \h -> hPutStrLn h "count" >> fmap read (hGetLine h)
program :: IO Char
program = fmap head getProgName
sentence :: IO ()
sentence = getLine >>= \line -> case words line of { [] -> return (); [_] -> return () }
guarded :: IO ()
guarded = (getLine >>= putChar . head) `catch` print
"#,
        &[
            ("echo", r#"echo -- given input "\n\n""#),
            ("first", r#"first -- given getArgs = ["a"]; readFile "a" = """#),
            ("reply", r#"reply -- given connect "db" = Handle "\n""#),
            ("sentence", r#"sentence -- given input "a a\n""#),
            ("home", r#"home -- given getEnv "HOME" = """#),
        ],
    );
}

#[test]
fn a_hidden_type_is_built_and_taken_apart_by_its_module() {
    let stack = "module Stack (Stack, Page, Mode (..), empty, push, size, page, render) where
data Stack a = Stack Int [a]
data Mode = Fast | Safe
newtype Page = Page (Int -> String)
empty = Stack 0 []
push x (Stack n xs) = Stack (n + 1) (x : xs)
size (Stack n _) = n
page text = Page (const text)
render (Page f) = f 80";
    let modes = "module Modes (Config (..), isFast) where
import Stack
data Config = Config Mode
isFast (Config mode) = case mode of { Fast -> True; Safe -> False }";
    let main = "import qualified Stack as S hiding (Mode (..))
import Modes
single stack | S.size stack /= 1 = ()
title words = S.page (head words)
fast config | isFast config = ()";
    check(
        &[("Main", main), ("Stack", stack), ("Modes", modes)],
        &[
            ("single", "single (Stack.push 0 Stack.empty) -- after :add Stack"),
            ("title", "Stack.render (title []) -- after :add Stack"),
            ("fast", "fast (Config Stack.Safe) -- after :add Modes Stack"),
        ],
    );
}

#[test]
fn what_is_no_failure_of_the_operation_gives_no_witness() {
    let source = "import Control.Search.Unsafe
data Empty
quotient x y = x `div` y
stop :: [Int] -> Int
stop xs = if null xs then error \"empty\" else head xs
spin :: [Int] -> Int
spin xs = spin xs + head xs
heads :: [Int] -> [Int]
heads xs = allValues (head xs)
always :: [Bool] -> Bool
always (_ ++ _) = True
absurd :: Empty -> Int
absurd _ = failed";
    searching(source, |witnesses| {
        for name in ["quotient", "stop", "spin", "heads", "always", "absurd"] {
            assert_eq!(text(witnesses, &query(name)), None);
        }
        assert_eq!(
            text(witnesses, &Query { error_fails: true, ..query("stop") }).unwrap(),
            "stop []"
        );
    });
}

#[test]
fn a_query_can_ask_for_a_condition_or_a_site() {
    let source = "pick :: Int -> [Int] -> [Int] -> Int\npick _ xs ys = one xs + two ys\none [x] = x\ntwo [_, y] = y\nother = two []";
    searching(source, |witnesses| {
        let is_positive =
            |arguments: &[Term]| matches!(&arguments[0], Term::Lit(n) if *n > Literal::int(0));
        let found = witnesses.find(&Query { accept: Some(&is_positive), ..query("pick") }).unwrap();
        assert!(is_positive(&found.arguments), "{}", found.text);

        let site = witnesses.find(&query("other")).unwrap().failure.site().unwrap();
        let targets = &[Target::through(site)];
        assert_eq!(text(witnesses, &query("pick")).unwrap(), "pick 0 [] []");
        assert_eq!(text(witnesses, &Query { targets, ..query("pick") }).unwrap(), "pick 0 [0] []");
    });
}

#[test]
fn a_script_names_the_private_constructors_of_an_answer() {
    let clock = "module Clock (Time, now, isLate) where
data Time = Time Int
now :: IO Time
now external
isLate (Time hour) = hour > 20";
    let main = "import Clock\nwork = now >>= \\time -> case isLate time of False -> return ()";
    check(&[("Main", main), ("Clock", clock)], &[("work", "work -- given now = Clock.Time 21")]);
}

#[test]
fn a_reference_is_created_with_its_content() {
    check_main(
        "import Data.IORef\npeek :: IORef [Int] -> IO Int\npeek ref = fmap head (readIORef ref)",
        &[(
            "peek",
            "peek (System.IO.Unsafe.unsafePerformIO (newIORef [])) -- after :add Data.IORef System.IO.Unsafe",
        )],
    );
}

/// The witnesses of `caller`: on its own, and when the search follows that of `callee`.
#[track_caller]
fn check_lead(source: &str, alone: &str, led: &str) {
    searching(source, |witnesses| {
        let lead = witnesses.find(&query("callee")).unwrap().lead;
        assert_eq!(text(witnesses, &query("caller")).unwrap(), alone);
        assert_eq!(text(witnesses, &Query { leads: &[&lead], ..query("caller") }).unwrap(), led);
    });
}

#[test]
fn a_caller_takes_the_decisions_of_its_callee() {
    let source = "callee :: Int -> Bool
callee n = head (if n == 3 then [] else [True])
caller n = head (if callee n then [] else [()])";
    check_lead(source, "caller 0", "caller 3");
}

#[test]
fn a_caller_tries_the_arguments_of_its_callee() {
    let source = "data Key = Key Int
callee (Key n) = head (if n == 3 then [] else [()])
caller (Key n) = head (if n >= 0 then [] else [()])";
    check_lead(source, "caller (Key 0)", "caller (Key 3)");
}

#[test]
fn a_costly_caller_gets_a_second_search() {
    check_main(
        "unlock :: [Int] -> ()
unlock code = head (if take 12 code == [1 .. 12] then [] else [()])
enter :: [Int] -> Int
enter code = case unlock code of () -> length [1 .. 3000 :: Int]",
        &[
            ("unlock", "unlock [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]"),
            ("enter", "enter [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]"),
        ],
    );
}

#[test]
fn a_search_does_not_depend_on_those_before_it() {
    let source = "import Data.List\ncolumns :: [[Int]] -> [[Int]]\ncolumns = transpose\nnumber :: String -> Int\nnumber s = if null s then 0 else read s";
    let mut results = Vec::new();
    for names in [["columns", "number"], ["number", "columns"]] {
        searching(source, |witnesses| {
            results.extend(names.map(|name| witnesses.find(&query(name)).unwrap()))
        });
    }
    assert_eq!((&results[0], &results[1]), (&results[3], &results[2]));
}

#[test]
fn a_search_steers_towards_a_missing_case() {
    let source = "
second :: String -> String
second s = case words s of { [] -> s; [_] -> s; [_, word] -> word }
";
    check(&[("M", source)], &[("second", r#"second "a a a""#)]);
}

#[test]
fn small_factors_are_tried() {
    let source = "root :: Int -> Int\nroot n = 1 `div` (n * n - 49)\n";
    check(&[("M", source)], &[("root", "root 7")]);
}

#[test]
fn the_literals_near_a_failure_suggest_numbers() {
    let source = "
root, century, period, half :: Int -> Int
root n = 1 `div` (n * n - 289)
century n | n `mod` 100 /= 0 || n < 1900 = 0
period n = if n < 0 then 0 else [1, 2] !! (n `div` 43200)
half n | n + n /= 86 = 0
kelvin :: Float -> Float
kelvin c = 1 / (c + 273.15)
";
    let cases = [
        ("root", "root 17"),
        ("century", "century 1900"),
        ("period", "period 86400"),
        ("half", "half 43"),
        ("kelvin", "kelvin (-273.15)"),
    ];
    check(&[("M", source)], &cases);
}

#[test]
fn a_line_of_several_words_is_tried() {
    let source = "
command :: IO ()
command = getLine >>= \\s -> case words s of { [] -> return (); [_] -> return (); [_, a] -> putStr a }
";
    check(&[("M", source)], &[("command", r#"command -- given input "a a a\n""#)]);
}

#[track_caller]
fn check_aim(aim: Aim, source: &str, cases: &[(&str, Option<&str>)]) {
    searching(source, |witnesses| {
        for &(name, expected) in cases {
            assert_eq!(
                text(witnesses, &Query { aim, ..query(name) }).as_deref(),
                expected,
                "{name}"
            );
        }
    });
}

#[test]
fn a_call_without_a_value_fails_on_all_branches_or_aborts() {
    let source = "import Control.Search.Unsafe
import Data.Maybe
fac, gap, covered, either, own :: Int -> Int
fac 0 = 1
fac n | n > 0 = n * fac (n - 1)
gap n | n < 7 = 0
gap n | n > 7 = 1
covered n | n < 7 = 0
covered n | n >= 7 = 1
either n = 1 ? 10 `div` (n - 3)
own n = if n == 0 then error \"zero\" else n
inside :: Maybe Int -> [Int]
inside m = allValues (fromJust m)
final :: [Bool] -> Bool
final (_ ++ [x]) = x
main = getLine >>= print . gap . (+ 5) . length";
    let cases = [
        ("fac", Some("fac (-1)")),
        ("gap", Some("gap 7")),
        ("covered", None),
        ("either", Some("either 3")),
        ("own", None),
        ("inside", Some("inside Nothing")),
        ("final", Some("final []")),
        ("main", Some(r#"main -- given input "aa\n""#)),
    ];
    check_aim(Aim::NoValue, source, &cases);
}

#[test]
fn a_choice_between_actions_needs_two_that_run_to_their_end() {
    let source = "greet loud = if loud then putStrLn \"a\" ? putStrLn \"b\" else return ()
late = return (True ? False) :: IO Bool
single = print (True ? failed)";
    let cases = [("greet", Some("greet True")), ("late", None), ("single", None)];
    check_aim(Aim::IoChoice, source, &cases);
}

#[test]
fn an_answer_has_the_type_that_the_program_expects() {
    let source = "fetch :: String -> IO a
fetch external
name = fetch \"name\" >>= maybe (return ()) (putChar . head)
pair = fetch \"pair\" >>= \\(_, n) -> case n :: Int of 0 -> return ()";
    let cases = [
        ("name", r#"name -- given fetch "name" = Just []"#),
        ("pair", r#"pair -- given fetch "pair" = (_, 1)"#),
    ];
    check_main(source, &cases);
}

#[test]
fn an_answer_keeps_the_contract_of_its_action() {
    let source = "import Control.Monad
doesFileExist :: String -> IO Bool
doesFileExist external
getDirectoryContents :: String -> IO [String]
getDirectoryContents external
system :: String -> IO Int
system external
ghost = doesFileExist \"a\" >>= \\found -> unless found (readFile \"a\" >>= putChar . head)
real = doesFileExist \"a\" >>= \\found -> when found (readFile \"a\" >>= putChar . head)
entry = getDirectoryContents \"a\" >>= putChar . head . head
status = system \"a\" >>= \\code -> when (code < 0) failed";
    check_main(source, &[("real", r#"real -- given readFile "a" = """#)]);
}

#[test]
fn a_long_value_gives_way_to_its_name() {
    let source = "data Options = Options Bool Int String [String] (Maybe Int) (Maybe Int) Ordering
defaults = Options True 1 \"out\" [] Nothing Nothing LT
first :: Options -> [a] -> a
first _ = head";
    check_main(source, &[("first", "first defaults []")]);
}

/// Each of these operations of `Main` has a witness that holds the text beside it.
#[track_caller]
pub(crate) fn check_parts(source: &str, cases: &[(&str, &str)]) {
    let mut session = Session::new(Options::default()).unwrap();
    session.set_source("Main.curry", source);
    let report = session.check(&["Main.curry"]).unwrap();
    assert!(!report.has_errors(), "{:#?}", report.diagnostics);
    for (name, part) in cases {
        let operation = report.modules[0].operations.iter().find(|it| it.name.starts_with(name));
        let witness = operation.unwrap().witness.as_deref().unwrap_or("none");
        assert!(witness.contains(part), "{name}: {witness}");
    }
}

#[test]
fn the_text_for_a_parser_is_a_printed_value() {
    let source = r#"
data Shape = Dot | Group [(Int, Shape)] deriving Read
answer, shape :: String -> ()
answer text = case reads text of { [(n, _)] | n == (4711 :: Int) -> failed; _ -> () }
shape text = case reads text of { [(Group [(7, Group _)], _)] -> failed; _ -> () }
digits = getLine >>= \line -> case readsPrec 0 line of
  [(n, _)] | n > (99999 :: Int) -> failed
  _ -> return ()
"#;
    let cases = [("answer", "\"4711\""), ("shape", "Group [(7, Group [])]"), ("digits", "100000")];
    check_parts(source, &cases);
}

#[test]
fn an_equation_in_several_unknowns_is_solved() {
    let source = "
sums, coins :: Int -> Int -> ()
sums x y = if x + y == 1000 && x - y == 246 then failed else ()
coins x y = if 37 * x + 2 * y == 10001 then failed else ()
";
    check_parts(source, &[("sums", "sums 623 377"), ("coins", "coins ")]);
}

#[test]
fn a_line_becomes_what_it_is_compared_with() {
    let source = r#"
import Data.List
prompt = getLine >>= \line -> if line == ":se" ++ "t verbose" then failed else return ()
row = getLine >>= \line -> if length (split (== ';') line) == 14 then failed else return ()
"#;
    check_parts(source, &[("prompt", ":set verbose"), ("row", ";;;;;;;;;;;;;")]);
}

#[test]
fn a_run_gets_past_the_checks_that_end_it_early() {
    let source = r#"
data Span = Nowhere | Span Int
data Tree = Tree Span Span Span Span Span Span Span Span Span Span [Int]
width Nowhere = error "no span"
width (Span n) = n
deep (Tree a b c d e f g h i j xs) = length (show (map width [a, b, c, d, e, f, g, h, i, j])) `seq` head xs
"#;
    check_parts(source, &[("deep", "[])")]);
}

#[test]
fn a_method_is_run_by_a_user_of_its_class() {
    let class = "module Docs (Doc, Pretty (..), text, render) where
newtype Doc = Doc (Int -> String)
class Pretty a where
  layout :: a -> Doc
text make = Doc make
render :: Pretty a => a -> String
render x = case layout x of Doc f -> f 80";
    let main = "import Docs
data Names = Names [String]
instance Pretty Names where
  layout (Names names) = text (\\_ -> head names)";
    check(
        &[("Main", main), ("Docs", class)],
        &[("_impl#layout", "render (Names []) -- after :add Docs")],
    );
}

#[test]
fn a_handle_is_one_that_a_script_can_feed() {
    let commands = "module System.IOExts where
import System.IO
connectToCommand :: String -> IO Handle
connectToCommand external";
    let main = "import System.IO
import System.IOExts
ask handle = hPutStrLn handle \"name?\" >> fmap head (hGetLine handle)";
    let witness = r#"ask (System.IO.Unsafe.unsafePerformIO (connectToCommand "a")) -- after :add System.IO.Unsafe System.IOExts -- given connectToCommand "a" = Handle "\n""#;
    check(&[("Main", main), ("System/IOExts", commands)], &[("ask", witness)]);
}

#[test]
fn a_function_argument_evaluates_what_it_is_given() {
    check_main(
        "visit :: ([Int] -> Bool) -> [Int] -> Bool\nvisit f xs = f [head xs]",
        &[("visit", "visit (($!!) (const False)) []")],
    );
}

/// The witnesses of a program's warnings, in the order of its lines. Each warning must have one,
/// and `korma eval` must see it fail at the warning's line.
#[track_caller]
pub(crate) fn witnesses_of_warnings(source: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Main.curry");
    std::fs::write(&path, source).unwrap();
    let report = Session::new(Options::default()).unwrap().check(&[&path]).unwrap();
    assert!(!report.has_errors(), "{:#?}", report.diagnostics);
    let replayed = |warning: &korma::Diagnostic| {
        let witness = &warning.witness.as_ref().unwrap_or_else(|| panic!("{warning:#?}")).text;
        let mut command = Command::new(env!("CARGO_BIN_EXE_korma"));
        let output = command.arg("eval").arg(&path).arg(witness).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(text.ends_with("no value\n") || text.ends_with("aborted\n"), "{witness}: {text}");
        let place = format!("Main.curry:{}:", warning.location.start.line);
        assert!(text.contains(&place), "{witness}: {text}");
        witness.clone()
    };
    report.diagnostics.iter().map(replayed).collect()
}

#[test]
fn a_part_of_the_result_is_selected_if_an_earlier_one_fails_too() {
    let source = "ends :: String -> (String, [Int], [String])
ends text =
  ( head (words text)
  , []
  , [\"\", \"\", unwords (tail (words text))] )";
    assert_eq!(witnesses_of_warnings(source), [r#"ends """#, r#"case ends "" of (_, _, x) -> x"#]);
    let source = "ends :: String -> [String]
ends text =
  [ head (words text)
  , unwords (tail (words text)) ]";
    assert_eq!(witnesses_of_warnings(source), [r#"ends """#, r#"ends "" !! 1"#]);
}

#[test]
fn a_plain_call_is_preferred_to_a_selection() {
    let source = "firsts :: String -> String -> (String, String)
firsts left right =
  ( head (words left)
  , head (words right) )";
    assert_eq!(witnesses_of_warnings(source), [r#"firsts "" """#, r#"firsts "a" """#]);
}

#[test]
fn a_part_that_cannot_lead_to_the_site_is_not_evaluated() {
    let source = "counted :: String -> ([Int], String)
counted text = ([0 ..], head (words text))";
    assert_eq!(witnesses_of_warnings(source), [r#"case counted "" of (_, x) -> x"#]);
}

#[test]
fn the_faults_behind_a_series_of_lookups_are_all_shown() {
    let source = r#"module Main (Node (..), server) where
import Data.Maybe
data Node = Node String [(String, String)] [Node]
below :: [String] -> [Node] -> [Node]
below [] nodes = nodes
below (step : path) nodes = concat [below path inner | Node tag _ inner <- nodes, tag == step]
server :: [Node] -> [(String, String, Char)]
server nodes = map address (below ["site", "network", "zone", "rack", "shelf", "hosts"] nodes)
address :: Node -> (String, String, Char)
address (Node _ fields _) =
  ( fromJust (lookup "name" fields)
  , if lookup "kind" fields == Just "mail" then fromJust (lookup "relay" fields) else ""
  , if lookup "kind" fields == Just "web" && lookup "secure" fields == Just "yes"
      then head (fromMaybe "-" (lookup "key" fields))
      else '-' )"#;
    let witnesses = witnesses_of_warnings(source);
    assert_eq!(witnesses.len(), 3);
    assert!(witnesses.iter().all(|it| it.contains(r#"Node "hosts""#)), "{witnesses:#?}");
}

#[test]
fn a_test_of_its_characters_does_not_keep_a_string_from_a_later_text() {
    let source = r#"module Main (Term (..), render) where
import Data.Char
data Term = Atom | Call (String, String) [Term] | Quoted Term
render :: Term -> String
render Atom = "atom"
render (Quoted inner) = render inner
render term@(Call (_, name) _)
  | all isAlpha name = name
  | isChain term = show (links term)
  | otherwise = "operator"
isChain :: Term -> Bool
isChain Atom = False
isChain (Quoted inner) = isChain inner
isChain (Call name parts)
  | name == ("core", "<>") = null parts
  | otherwise = name == ("core", "->") && length parts == 1 && all isChain parts
links :: Term -> Int
links Atom = 0
links (Call _ parts) = 1 + foldr (\part count -> links part + count) 0 parts"#;
    let witnesses = witnesses_of_warnings(source);
    assert!(witnesses[0].contains(r#"[Quoted (Call ("core", "<>") [])]"#), "{witnesses:#?}");
}

#[test]
fn a_unification_fails_although_the_choices_before_it_never_end() {
    let source = "withElement :: Data a => a -> a -> [a] -> [a]
withElement new old list = before ++ new : (list =:= before ++ old : after &> after)
  where before, after free";
    check_parts(source, &[("withElement", "withElement 0 0 []")]);
}

#[test]
fn a_type_from_a_module_that_is_not_imported_is_used_through_its_operations() {
    let doc = "module Doc where
data Doc = Doc (Int -> String)
render (Doc f) = f 80
text s = Doc (const s)";
    let main = "import Pretty\ninitial name = text [head (concat (words name))]";
    let pretty = "module Pretty (Doc, render, text) where\nimport Doc";
    let sources = [("Main", main), ("Pretty", pretty), ("Doc", doc)];
    check(&sources, &[("initial", r#"render (initial "") -- after :add Doc"#)]);
}

//! The paper's method, from Curry source to the listing of `korma types --method paper`.

use std::fmt::Write;

use crate::support::sandbox::Sandbox;

/// Expects exactly these call types; every other exported operation must be total.
#[track_caller]
fn check(source: &str, expected: &[&str]) {
    check_with(&[], source, expected);
}

#[track_caller]
fn check_with(options: &[&str], source: &str, expected: &[&str]) {
    let output = korma("types", options, source);
    let (_, listing) = output.split_once("MODULE 'M' VERIFIED").expect(&output);
    let written = listing.lines().skip(1).filter(|line| !line.is_empty() && !line.starts_with('_'));
    assert_eq!(written.collect::<Vec<_>>(), expected);
}

#[track_caller]
fn check_in_out(source: &str, expected: &[&str]) {
    let output = korma("types", &["--in-out"], source);
    let rows = output.lines().filter(|line| line.contains(": {(") || line.ends_with(": {}"));
    assert_eq!(rows.collect::<Vec<_>>(), expected);
}

#[track_caller]
fn korma(command: &str, options: &[&str], source: &str) -> String {
    let sandbox = Sandbox::new("");
    sandbox.write("M.curry", source);
    let run = sandbox.run(&[&[command, "--method", "paper"], options, &["M.curry"]].concat());
    let text = run.stdout + &run.stderr;
    assert!(!text.contains("error["), "{text}");
    text
}

mod examples_of_the_paper {
    use super::*;

    #[test]
    fn head_and_tail() {
        let source = "
import Prelude hiding (head, tail)
head (x:_) = x
tail (_:xs) = xs";
        check(source, &["head: {:}", "tail: {:}"]);
        check_in_out(source, &["head: {({:}) |-> _}", "tail: {({:}) |-> _}"]);
    }

    #[test]
    fn null_guards_head() {
        let source = "
import Prelude hiding (null)
null [] = True
null (_:_) = False
f x = let y = null x in case y of { True -> True; False -> head x }";
        check(source, &[]);
        check_in_out(source, &["null: {({[]}) |-> {True} || ({:}) |-> {False}}"]);
    }

    #[test]
    fn read_cmd() {
        let source = r#"
readCmd :: IO ()
readCmd = do putStr "Input a command:"
             s <- getLine
             let ws = words s
             case null ws of True  -> readCmd
                             False -> processCmd (head ws) (tail ws)
processCmd :: String -> [String] -> IO ()
processCmd command arguments = print (command, arguments)"#;
        check(source, &[]);
    }

    #[test]
    fn hd_is_refined_and_hdfree_cannot_be() {
        let source = "
hd x = head x
hdfree :: [Bool] -> Bool
hdfree _ = let y free in head y";
        check(source, &["hd: {:}", "hdfree: <FAILING>"]);
    }

    #[test]
    fn literals_are_constructors() {
        let source = "
k :: Int -> Char
k 0 = 'a'
k 1 = 'b'";
        check(source, &["k: {0,1}"]);
        check_in_out(source, &["k: {({0}) |-> {'a'} || ({1}) |-> {'b'}}"]);
    }

    #[test]
    fn last_and_last_true() {
        let source = "
last [x] = x
last (_:x:xs) = last (x:xs)
lastTrue [True] = True
lastTrue (_:y:ys) = lastTrue (y:ys)";
        check(source, &["last: {:}", "lastTrue: <FAILING>"]);
    }

    #[test]
    fn loop_has_no_value() {
        check("loop = loop", &[]);
        check_in_out("loop = loop", &["loop: {}"]);
    }

    #[test]
    fn split_is_proved_through_its_selectors() {
        let source = "
split :: (a -> Bool) -> [a] -> [[a]]
split _ [] = [[]]
split p (x:xs) | p x       = [] : split p xs
               | otherwise = let (ys:yss) = split p xs in (x:ys):yss";
        check(source, &[]);
        check_in_out(source, &["split: {(_,{[]}) |-> {:} || (_,{:}) |-> {:}}"]);
        let all = korma("types", &["--all"], source);
        let selectors = all.lines().filter(|line| line.starts_with("split._#sel"));
        assert_eq!(selectors.filter(|line| line.ends_with(": {:}")).count(), 2, "{all}");
    }

    #[test]
    fn function_arguments_must_be_total() {
        check("heads = map head [[1 :: Int, 2], [3, 4]]", &["heads: <FAILING>"]);
    }

    #[test]
    fn all_values_encapsulates() {
        check("import Control.Search.Unsafe\nheads ys = allValues (head ys)", &[]);
    }

    #[test]
    fn error_fails_only_on_request() {
        let source = r#"
hd [] = error "empty list"
hd (x:_) = x
use :: Bool
use = hd []
raise :: IO ()
raise = ioError (userError "no failure")"#;
        check(source, &[]);
        check_with(&["--error"], source, &["hd: {:}", "use: <FAILING>"]);
    }
}

#[test]
fn only_an_evaluated_call_narrows_its_arguments() {
    let source = "
spin = spin
flag [] = spin
flag (_:_) = True
unused xs = let y = flag xs in if null xs then head xs else y
evaluated xs = if flag xs then head xs else False
negated xs = if not (null xs) then head xs else False
early xs = let y = null xs in case xs of { [] -> case y of { True -> 'a' }; _ -> 'b' }";
    check(source, &["unused: {:}"]);
}

#[test]
fn an_argument_without_a_value_does_not_hide_a_failure() {
    let source = "
newtype Wrap = Wrap Bool
spin = spin
second _ y = y
argument = head (second spin [])
field = case Just spin of Just _ -> head []
unwrapped (Wrap _) = []
erased = head (unwrapped spin)";
    for depth in ["1", "2", "5"] {
        let failing = ["argument: <FAILING>", "erased: <FAILING>", "field: <FAILING>"];
        check_with(&["--depth", depth], source, &failing);
    }
}

#[test]
fn a_call_type_admits_no_failing_combination() {
    let source = "
agree True True = 'a'
agree False False = 'b'
pair (True, True) = 'a'
pair (False, False) = 'b'
differ True False = 'a'
twice x = differ x x";
    let expected =
        ["agree: <FAILING>", "differ: (True, False)", "pair: <FAILING>", "twice: <FAILING>"];
    check_with(&["--depth", "2"], source, &expected);
}

#[test]
fn each_call_makes_its_own_choice() {
    let source = "
some = [] ? [True]
shared = let xs = some in if null xs then False else head xs
apart = if null some then False else head some
overlap True = 'a'
overlap _ = 'b'";
    check(source, &["apart: <FAILING>", "overlap: {True}"]);
}

#[test]
fn deeper_types_say_more() {
    let source = "
second (_:y:_) = y
third (_:_:z:_) = z
digit :: Maybe Int -> Char
digit (Just 0) = 'a'
digit (Just 1) = 'b'
use = (second \"ab\", third ['a', 'b', 'c'])";
    let failing = ["digit", "second", "third", "use"].map(|name| format!("{name}: <FAILING>"));
    check(source, &failing.each_ref().map(String::as_str));
    let (digit, second) = ("digit: Just {0, 1}", "second: _:(_:_)");
    check_with(&["--depth", "2"], source, &[digit, second, &failing[2], &failing[3]]);
    check_with(&["--depth", "3"], source, &[digit, second, "third: _:(_:(_:_))"]);
}

#[test]
fn growing_types_are_widened_at_any_depth() {
    let source = "
data Tree = Leaf | Node Tree Tree
grow [] = Node Leaf Leaf
grow (_:xs) = Node (grow xs) (grow xs)
left xs = case grow xs of Node l _ -> l";
    check_with(&["--depth", "1000000"], source, &[]);
}

#[test]
fn recursive_bindings() {
    let source = "
knot = let { xs = True : ys; ys = False : xs } in head ys
empty = let { xs = True : ys; ys = if head xs then [] else xs } in head ys";
    check(source, &["empty: <FAILING>"]);
}

#[test]
fn a_partial_function_may_not_become_a_value() {
    let source = "
class Shape a where { corners, radius :: a -> Int }
instance Shape Bool where { corners _ = 4; radius True = 1 }
pick b = if b then null else head
beyond = pick False []
radii :: Shape a => [a] -> [Int]
radii = map radius
use = radii [False]";
    check(source, &["beyond: <FAILING>", "pick: <FAILING>", "use: <FAILING>"]);
}

#[test]
fn division_needs_a_constant() {
    let source = "
half, byZero, byItself, failingOperand :: Int -> Int
half n = n `div` 2 + n `mod` (-3)
byZero n = n `quot` 0
byItself n = n `rem` n
failingOperand _ = head [] `div` 2
generic :: Integral a => a -> a
generic n = n `div` 2
root, negativeRoot :: Float
root = sqrt 2 / 1.5
negativeRoot = sqrt (-2)";
    let failing = ["byItself", "byZero", "failingOperand", "negativeRoot"];
    check(source, &failing.map(|name| format!("{name}: <FAILING>")).each_ref().map(String::as_str));
}

#[test]
fn unification_may_fail() {
    let source = "
equal = True =:= False
internal = constrEq True False
both x = x & True";
    check(source, &["both: {True}", "equal: <FAILING>", "internal: <FAILING>"]);
}

#[test]
fn a_function_can_carry_a_failure_out_of_a_capsule() {
    let source = "
import Control.Search.SetFunctions
import Control.Search.Unsafe
data Box = Box ([Bool] -> Bool)
box = Box head
action = allValues (print (head \"\"))
boxed = allValues box
closure f = allValues (f (head []))
function = allValues head
handed = oneValue (id head)
noValue = someValue (head [])
setArgument xs = set1 not (head xs)
setResult = set1 (const head) ()
safe xs = (isEmpty (set1 head xs), isFail (head xs), oneValue (Just (head (tail xs))))";
    let expected = [
        "action: <FAILING>",
        "box: <FAILING>",
        "boxed: <FAILING>",
        "closure: <FAILING>",
        "function: <FAILING>",
        "handed: <FAILING>",
        "noValue: <FAILING>",
        "setArgument: {:}",
        "setResult: <FAILING>",
    ];
    check(source, &expected);
}

#[test]
fn catch_holds_only_what_is_evaluated_under_it() {
    let source = "
import Data.IORef
printed xs = catch (putStrLn (head xs) >> print (head xs)) print
forced xs = catch (return $!! head xs) (\\_ -> return True)
lazy xs = catch (return (head xs)) (\\_ -> return True)
stored r xs = catch (writeIORef r (head xs)) print";
    check(source, &["lazy: {:}", "stored: (_, {:})"]);
}

#[test]
fn no_search_stops_a_run_time_error() {
    let source = r#"
import Control.Search.AllValues
import Control.Search.SetFunctions
import Control.Search.Unsafe
tenth, half :: [Int] -> Int
tenth xs = 10 `div` head xs
half xs = head xs `div` 2
quotient :: Integral a => a -> a
quotient n = fst (divMod n n)
direct n = allValues (10 `mod` (n :: Int))
callee xs = isEmpty (set1 tenth xs)
dictionary n = getOneValue (quotient (n :: Int))
nested xs = isFail (allValues (tenth xs))
root x = oneValue (sqrt (x :: Float))
recursive :: [Int] -> Bool
recursive xs = isFail (again xs)
again xs = recursive (tail xs) || tenth xs > 0
raised = allValues (error "stop" :: Bool)
constant xs = allValues (half xs)
caught xs = catch (print (allValues (tenth xs))) print"#;
    let failing = |names: &str| -> Vec<String> {
        let line = |name| format!("{name}: {}", if name == "half" { "{:}" } else { "<FAILING>" });
        names.split(' ').map(line).collect()
    };
    for (options, names) in [
        (&[][..], "again callee dictionary direct half nested recursive root tenth"),
        (&["--error"], "again callee dictionary direct half nested raised recursive root tenth"),
    ] {
        check_with(options, source, &Vec::from_iter(failing(names).iter().map(String::as_str)));
    }
}

#[test]
fn what_is_kept_for_later_leaves_a_catch_and_a_search() {
    let source = "
import Control.Search.SetFunctions
import Control.Search.Unsafe
import Data.IORef
import System.IO.Unsafe
stash :: IORef Bool -> Bool -> Bool
stash r x = unsafePerformIO (writeIORef r x >> return True)
feed :: (Bool -> Bool) -> Bool
feed g = g (head [])
bound x = catch (print (x =:<= (head [] :: Bool))) print
byArgument g = isEmpty (set1 feed g)
byDictionary x = catch (print (head [] `asTypeOf` x)) print
byField p = case p of (g, ()) -> allValues (not (g (head [] :: Bool)))
byLocal = let g = stash (unsafePerformIO (newIORef True)) in isFail (feed g)
byParameter g = catch (print (feed g)) print
later = set1 feed
searched r = allValues (stash r (head []))
stored r = catch (print (stash r (head []))) print
waiting x = catch (print (spawnConstraint (ensureNotFree x) True)) print
beside g xs = (g True, isFail (not (head xs)), map (set1 head) [xs], isFail (feed not))";
    let expected = [
        "bound: <FAILING>",
        "byArgument: <FAILING>",
        "byDictionary: <FAILING>",
        "byField: <FAILING>",
        "byLocal: <FAILING>",
        "byParameter: <FAILING>",
        "feed: <FAILING>",
        "later: <FAILING>",
        "searched: <FAILING>",
        "stored: <FAILING>",
        "waiting: <FAILING>",
    ];
    check(source, &expected);
}

#[test]
fn an_external_with_a_stated_condition_is_not_total() {
    let source = "
plain, partial :: Int -> Int
plain external
partial external
partial'nonfail :: Int -> Bool
partial'nonfail n = n > 0
use = partial (plain 1)";
    check(source, &["partial: <FAILING>", "use: <FAILING>"]);
}

#[test]
fn a_restriction_spreads_through_a_large_recursive_group() {
    let mut source = String::from("module M (f0) where\n");
    for index in 0..1_000 {
        _ = writeln!(source, "f{index} :: [Bool] -> Bool\nf{index} xs = f{} xs", index + 1);
    }
    source.push_str("f1000 (x:_) = x || f0 [x]");
    check(&source, &["f0: {:}"]);
}

#[test]
fn a_function_that_calls_all_of_its_group_stays_within_its_budget() {
    let calls: Vec<_> = (0..3_000).map(|index| format!("f{index} xs")).collect();
    let mut source = format!("module M (hub) where\nhub xs = [{}]\n", calls.join(", "));
    for (index, call) in calls.iter().enumerate() {
        _ = writeln!(source, "f{index} :: [Bool] -> Bool\n{call} = f{} xs", index + 1);
    }
    source.push_str("f3000 xs = head xs && null (hub xs)");
    check(&source, &["hub: {:}"]);
}

#[test]
fn cases_on_a_type_with_many_constructors() {
    let constructors: Vec<_> = (0..100).map(|index| format!("C{index}")).collect();
    let source = format!(
        "data T = {}
few C7 = 'a'
few C3 = 'b'
inside t = case t of {{ C3 -> few t; _ -> 'c' }}
outside t = case t of {{ C3 -> 'c'; _ -> few C4 }}
differ C1 C1 = 'a'
differ C2 C2 = 'b'",
        constructors.join(" | ")
    );
    check(&source, &["differ: <FAILING>", "few: {C3,C7}", "outside: <FAILING>"]);
    let output = korma("check", &["--format", "short"], &source);
    assert!(output.contains("`differ C2 C1`, `differ C2 C3` or 96 more"), "{output}");
}

#[test]
fn no_limit_hides_a_failure() {
    let calls: Vec<_> = (0..150).map(|index| format!("head (drop {index} xs)")).collect();
    let output = korma("check", &["--format", "short"], &format!("f xs = [{}]", calls.join(", ")));
    assert_eq!(output.matches("warning[").count(), calls.len(), "{output}");
}

#[test]
fn statistics_are_those_of_table_1() {
    let source = "
module M (hd, empty) where
first (x:_) = x
hd xs = first xs
empty = hd []";
    let output = korma("types", &["--stats"], source);
    for expected in [
        "Functions                      (public / all): 2 / 3",
        "Initial non-trivial call types (public / all): 0 / 1",
        "Final non-trivial call types   (public / all): 2 / 3",
        "Final failing call types       (public / all): 1 / 1",
        "Number of iterations for call-type inference : 3",
    ] {
        assert!(output.contains(expected), "{output}");
    }
}

#[test]
fn a_warning_points_at_the_offending_call() {
    let source = "hd xs = head xs\nmain = getLine >>= \\s -> putChar (hd (tail ('a' : s)))";
    let output = korma("check", &["--format", "short"], source);
    let warnings: Vec<_> = output.lines().filter(|line| line.contains("warning[")).collect();
    assert!(matches!(warnings[..], [only] if only.starts_with("M.curry:2:35:")), "{output}");
}

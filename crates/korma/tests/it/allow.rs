//! `-- korma: allow(CODE)`

use crate::support::{check, check_with, every_branch_options, paper_options};

#[test]
fn after_code_it_covers_its_line() {
    check(
        "
pair :: (Int, Int)
pair = ( head [] -- korma: allow(may-fail) on purpose
       , head [] -- expect: fails
       )
",
    );
}

#[test]
fn above_an_operation_or_after_its_signature_it_covers_all_its_rules() {
    check(
        "
first :: Int
first = 1

-- korma: allow(fails)
-- | Documented.
above :: Bool -> Int
above True  = head []
above False = helper
 where helper = head []

beside :: Bool -> Int -- korma: allow(fails)
beside True  = head []
beside False = head []

-- korma: allow(fails)
unsigned True  = head []
unsigned False = head []

next :: Int
next = head [] -- expect: fails
",
    );
}

#[test]
fn above_a_continued_line_it_covers_the_continuation() {
    check(
        "
main :: IO ()
main = do
  s <- getLine
  -- korma: allow(fails)
  putChar
    (head (drop 1 s))
  putChar (head (drop 2 s)) -- expect: fails
",
    );
}

#[test]
fn before_the_declarations_it_covers_the_module() {
    let body = "a, b :: Int\na = head []\nb = head []\n";
    check(&format!("-- korma: allow(may-fail)\nmodule Main where\n{body}"));
    check(&format!("module Main where -- korma: allow(may-fail)\n{body}"));
    check(&format!("-- korma: allow(may-fail)\n\n{body}"));
    check("-- korma: allow(may-fail)\na = head \"\"\nb = head \"\" -- expect: fails");
}

#[test]
fn it_works_in_a_literate_module() {
    check(
        "-- file: Main.lcurry\n> one = 'a'\n\n> -- korma: allow(fails)\n\nText.\n\n> none = head \"\"\n",
    );
}

#[test]
fn an_unused_or_misspelt_one_is_reported() {
    check(
        r#"
a = 'a' -- korma: allow(may-fail) -- expect: unused-allow
b = 'b' -- korma: allow(may-fial) -- expect: invalid-allow "did you mean `may-fail`?"
c = 'c' -- korma: ignore -- expect: invalid-allow
d = "-- korma: allow(may-fail)"
"#,
    );
}

#[test]
fn it_is_not_unused_if_its_warning_was_not_looked_for() {
    check("top (x:_) = x -- korma: allow(not-total)");
    check_with(
        paper_options(),
        "a = head nothing -- korma: allow(may-fail) -- expect: unknown-name",
    );
}

#[test]
fn a_signature_may_go_over_several_lines() {
    check(
        "
one = 'a'

-- korma: allow(fails)
above
  :: Int
above = head []

beside, other
  :: Bool -- korma: allow(fails)
  -> Int
beside _ = head []
other _ = head []

next :: Int
next = head [] -- expect: fails
",
    );
}

#[test]
fn it_is_not_unused_if_every_branch_would_use_it() {
    let program = "one = 'a'\n-- korma: allow(fails)\nspare :: Int\nspare = head [] ? 1\n";
    check(program);
    check_with(every_branch_options(), program);
}

#[test]
fn it_follows_a_warning_that_values_move_to_a_caller() {
    check(
        "
main :: IO ()
main = getLine >>= \\s -> print (final s, fac (length s - 1))

-- korma: allow(may-fail)
final :: String -> Char
final s | _ ++ [c] =:= s = c where c free

-- korma: allow(may-fail)
fac :: Int -> Int
fac 0 = 1
fac n | n > 0 = n * fac (n - 1)
",
    );
}

#[test]
fn on_an_operation_with_a_condition_it_hides_no_single_call() {
    check(
        "top (x:_) = x -- korma: allow(fails) -- expect: unused-allow\nm = top \"\" -- expect: fails",
    );
}

#[test]
fn it_outlasts_a_condition_that_only_the_default_method_finds() {
    let third = "one = 'a'\n-- korma: allow(may-fail)\nthird :: String -> Char\nthird s = s !! 2\n";
    check(third);
    check(&format!("{third}m = third \"ab\""));

    let two_faults = "
both :: String -> String -> String
both s t = [ s !! 2 -- korma: allow(may-fail)
           , t !! 2 ]
known = both \"ab\" \"abc\"
other = both \"abc\" \"ab\" -- expect: fails
";
    check(two_faults);
}

#[test]
fn many_calls_are_allowed_one_by_one_or_where_their_warning_stands() {
    let calls = "a = top \"\"\nb = top \"\"\nc = top \"\"\nd = top \"\"\n";
    check(&format!("top (x:_) = x -- korma: allow(fails)\n{calls}"));
    let calls = calls.replace('\n', " -- expect: fails\n").replacen(
        "expect: fails",
        "korma: allow(fails)",
        1,
    );
    check(&format!("top (x:_) = x\n{calls}"));
}

#[test]
fn it_hides_no_error() {
    check("a = nothing -- korma: allow(unknown-name) -- expect: unknown-name");
}

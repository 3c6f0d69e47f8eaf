//! `-- korma: allow(CODE)`

use crate::support::{check, check_with, paper_options};

#[test]
fn after_code_it_covers_its_line() {
    check(
        "
pair :: (Int, Int)
pair = ( head [] -- korma: allow(may-fail) on purpose
       , head [] -- expect: may-fail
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
fn it_hides_no_error() {
    check("a = nothing -- korma: allow(unknown-name) -- expect: unknown-name");
}

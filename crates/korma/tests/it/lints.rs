//! The warnings of `-W`.

use crate::support::sandbox::Sandbox;
use crate::support::{check, check_with, options};

#[track_caller]
fn check_lints(program: &str) {
    let mut options = options();
    options.lints = true;
    check_with(options, program);
}

const NAMES: &str = "
data Tag a = Tag                      -- expect: unused-name \"`a`\"
first x y = x                         -- expect: unused-name \"`y`\"
spare = 'a' where helper _ = 'b'      -- expect: unused-name \"`helper`\"
inner x = x && (\\x -> x) True         -- expect: shadowed-name
outer first = first                   -- expect: shadowed-name
imported map = map
";

#[test]
fn unused_and_shadowed_names_are_found_on_request() {
    check_lints(NAMES);
    check(&NAMES.replace("expect:", ""));
}

#[test]
fn pragmas_and_allow_comments_switch_them_off() {
    let pragma = "{-# OPTIONS_FRONTEND -Wno-unused-bindings -Wno-name-shadowing #-}";
    check_lints(&format!("{pragma}{}", NAMES.replace("expect:", "")));
    let allowed = "first x y = x -- korma: allow(unused-name)\n";
    check_lints(allowed);
    check(allowed);
}

#[test]
fn an_alternative_is_unreachable_if_earlier_ones_cover_it_together() {
    check_lints(
        "
data R = R { a, b :: Bool }
pairs p = case p of
  (True, _) -> 'a'
  (_, True) -> 'b'
  (False, False) -> 'c'
  _ -> 'd'                            -- expect: unreachable-rule
strings s = case s of
  \"a\" -> 'a'
  ['a'] -> 'b'                        -- expect: unreachable-rule
  \"b\" -> 'c'
  _ -> 'd'
records r = case r of
  R { b = True } -> 'a'
  R False True -> 'b'                 -- expect: unreachable-rule
  R _ _ -> 'c'
guards x | x = 'a'
         | otherwise = 'b'
         | not x = 'c'                -- expect: unreachable-rule
",
    );
}

#[test]
fn what_may_fall_through_or_is_tried_anyway_hides_nothing() {
    check_lints(
        "
guarded m = case m of
  Just x | x -> 'a'
  Just _ -> 'b'
  Nothing -> 'c'
rules _ = 'a'
rules _ = 'b'
flexible x = fcase x of
  _ -> 'a'
  _ -> 'b'
",
    );
}

#[test]
fn an_error_brings_no_false_lint() {
    check_lints("f x = Unknown { field = x }  -- expect: unknown-name; unknown-name\n");
}

#[test]
fn the_flag_makes_them_warnings_of_the_given_modules() {
    let sandbox = Sandbox::new("import Lib\nf x = 'a'\n-- file: Lib.curry\ng y = 'b'\n");
    sandbox.run(&["Main.curry"]).expect(0, &[]);
    let run = sandbox.run(&["-W", "--format", "short", "Main.curry"]).expect(1, &[]);
    assert_eq!(run.stdout, "Main.curry:2:3: warning[unused-name]: `x` is never used\n");
}

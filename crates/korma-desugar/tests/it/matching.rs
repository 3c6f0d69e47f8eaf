use korma_flatcurry::{Body, Expr};

use crate::fixture::{check, function};

#[test]
fn overlapping_rules_are_a_choice() {
    let module = check(
        r"
pick True _ = 'a'
pick _ True = 'b'
both = pick True True   --> 'a' ? 'b'
one = pick False True   --> failure ? 'b'
",
    );
    assert!(matches!(function(&module, "pick").body, Body::Rule { expr: Expr::Or(..), .. }));
}

#[test]
fn rules_switch_on_the_argument_that_all_demand() {
    check(
        r"
f _    []      = 'a'
f True (_ : _) = 'b'
lazy = f failed []  --> 'a'
",
    );
}

#[test]
fn a_case_takes_the_first_alternative_and_an_fcase_all() {
    check(
        r"
rigid = case True of { True -> 'a'; _ -> 'b' }      --> 'a'
flexible = fcase True of { True -> 'a'; _ -> 'b' }  --> 'a' ? 'b'
narrowed = let x free in fcase x of { False -> 'a'; True -> 'b' }  --> 'a' ? 'b'
suspended = let x free in case x of { False -> 'a'; True -> 'b' }  --> Suspended
lazy = case (failed, False) of { (_, False) -> 'a'; (True, _) -> 'b' }  --> 'a'
",
    );
}

#[test]
fn guards_fall_through_in_a_case_and_not_in_a_rule() {
    check(
        r#"
inCase m = case m of
  Just n | n > limit -> 'a' where limit = 9 :: Int
  Just 0             -> 'b'
  _      | False     -> 'c'
  Just _             -> 'd'
inRule n | n > (9 :: Int) = 'a'
inRule _                  = 'b'
cases = map inCase [Just 10, Just 0, Just 1]  --> "abd"
nothing = inCase Nothing  --> failure
rule = inRule 0           --> failure ? 'b'
"#,
    );
}

#[test]
fn a_scrutinee_is_evaluated_once() {
    check(
        r"
shared = case 1 ? 2 :: Int of { n | n > 5 -> 0; m -> m + m }  --> 2 ? 4
named = case Just ('a' ? 'b') of { m@(Just c) -> m == Just c } --> True ? True
",
    );
}

#[test]
fn literal_and_string_patterns() {
    check(
        r#"
word s = case s of { "go" -> 1; "" -> 2; "stop" -> 3; _ -> 4 :: Int }
mixed s = case s of { "ab" -> 1; 'a' : _ -> 2; [_] -> 3; _ -> 4 :: Int }
real :: Float -> Char
real 0 = 'z'
real (-1.5) = 'n'
words' = map word ["go", "", "stop", "g"]     --> [1, 2, 3, 4]
mixeds = map mixed ["ab", "abc", "b", "bc"]   --> [1, 2, 3, 4]
reals = map real [0, -1.5]                    --> "zn"
"#,
    );
}

#[test]
fn functional_patterns_and_repeated_variables() {
    check(
        r#"
final (_ ++ [x]) = x
prefix xs (xs ++ _) = True
same x x = x
whole (all'@(_ : _) ++ "!") = all'
lazy = final [failed, 'z']     --> 'z'
shared = prefix "a" "ab"       --> True
named = whole "a!"             --> "a"
equal = same 'a' 'a'           --> 'a'
unequal = same 'a' 'b'         --> failure
"#,
    );
}

#[test]
fn a_large_arm_on_several_paths_is_shared_and_still_falls_through() {
    let big = vec!["n"; 600].join(" + ");
    let module = check(&format!(
        "f :: (Bool, Bool, Int) -> Int
f t = case t of
  (True, True, _) -> 0
  (_, _, n) | n > 0 -> {big}
  (True, _, _) -> 1
  _ -> 2
all' = map f [(True, False, 1), (False, True, 2), (True, False, 0), (False, False, 0)] --> [600, 1200, 1, 2]"
    ));
    assert_eq!(function(&module, "f._#lambda1").arity, 2);
}

#[test]
fn records() {
    check(
        r"
data T = A { x :: Int, y :: Char } | B { y :: Char } | C
selected = (x (A 1 'a'), y (B 'b'))                --> (1, 'b')
missing = x (B 'b')                                --> failure
updated = map (\t -> t { y = 'z' }) [A 1 'a', B 'b'] --> [A 1 'z', B 'z']
notUpdated = (C) { y = 'z' }                       --> failure
reordered = case A { y = 'a', x = 2 } of A { x = n } -> n --> 2
",
    );
}

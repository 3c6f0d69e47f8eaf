use crate::fixture::{check, function};

#[test]
fn a_pattern_binding_matches_when_a_variable_is_demanded() {
    let module = check(
        r#"
unused = let (x : _) = "" in 'a'             --> 'a'
used = let (x : _) = "" in x                 --> failure
whole = let (x, 'b') = ('a', 'c') in x       --> failure
nested = let (x, ~(Just _)) = ('a', Nothing) in x --> 'a'
inner = let (_, ~(Just y)) = ('a', Just 'b') in y --> 'b'
knot = let (x, y) = ('a', [x]) in y          --> "a"
tilde = (\ ~(_ : _) -> 'a') ""               --> 'a'
"#,
    );
    assert_eq!(function(&module, "used._#selFP1#x").arity, 1);
}

#[test]
fn a_variable_is_shared_and_a_function_is_not() {
    check(
        r"
coin = False ? True
variable = let x = coin in (x, x)      --> (False, False) ? (True, True)
alias = let x = coin; y = x in x == y  --> True ? True
function = let f _ = coin in f () && f () --> False ? False ? True
",
    );
}

#[test]
fn local_functions_capture_through_each_other() {
    let module = check(
        r#"
outer a b = ping 3
  where ping n = if n == (0 :: Int) then [] else a : pong (n - 1)
        pong n = map (\_ -> b) [()] ++ ping n
letters = outer 'a' 'b'  --> "ababab"
cyclic = let xs = 'a' : more (); more _ = 'b' : xs in take 3 xs --> "aba"
"#,
    );
    assert_eq!(function(&module, "outer.ping.1").arity, 3);
    assert_eq!(module.source_map.functions[&korma_base::sym!("outer.pong.2")].captured, 2);
}

#[test]
fn what_is_not_used_is_not_compiled() {
    let module = check("f x = x\n  where g [] = h []\n        h [y] = y\n        (z : _) = g []");
    assert_eq!(module.module.functions.len(), 1);
}

#[test]
fn editing_one_function_leaves_the_others_equal() {
    let rest = "\ng xs = map (\\(y : _) -> y) xs where (_, z) = (1, 2 :: Int)";
    let (before, after) =
        (check(&format!("f = 'a'{rest}")), check(&format!("f = (\\c -> c) 'b'{rest}")));
    assert_eq!(function(&before, "g"), function(&after, "g"));
    assert_eq!(function(&before, "g._#lambda1"), function(&after, "g._#lambda1"));
}

#[test]
fn do_blocks_comprehensions_and_sections() {
    check(
        r#"
block = do { x <- Just 'a'; let { y = [x] }; Just (); return y }  --> Just "a"
refuted = do { Just x <- [Just 'a', Nothing, Just 'b']; return x } --> "ab"
listed = [(x, y) | x <- [1, 3 .. 5 :: Int], Just y <- [Nothing, Just x], let z = y, z > 1] --> [(3, 3), (5, 5)]
sections = (map (`div` 2) [7 :: Int], map (2 -) [7 :: Int], - (1 :: Int)) --> ([3], [-5], -1)
"#,
    );
}

use crate::fixture::check;
use crate::render::check_rule;

#[test]
fn scope_and_not_case_makes_a_constructor() {
    check_rule("data t = leaf\nit leaf Nothing X = X", "!Main.leaf !Nothing X = X");
}

#[test]
fn operators_in_patterns_have_their_fixity() {
    check_rule("it (a : b : _) = a", "(!: a (!: b _)) = a");
    check_rule(
        "data T = T :+ Int\nit (a :+ 1 :+ 2 : _) = a",
        "(!: (!Main.:+ (!Main.:+ a 1) 2) _) = a",
    );
    check(
        "
infix 5 :=
data T = Int := T | Int :* Int
f (a := b := c) = a      -- error: fixity-conflict
g (-1 : _) = 0
h (-1 :* _) = 0          -- error: fixity-conflict
-1 % x = x               -- error: fixity-conflict
(-1) %% x = x
",
    );
}

#[test]
fn only_a_rule_may_repeat_a_variable() {
    check_rule("it x (x, x@_) = x", "x (!(,) x x@_) = x");
    check(
        "
a = \\x x -> x                    -- error: repeated-variable
b p = case p of (x, x) -> x      -- error: repeated-variable
c p = [x | x@(x:_) <- p]         -- error: repeated-variable
d p = do { (x, x) <- p; x }      -- error: repeated-variable
e p = x where (x, x) = p         -- error: duplicate-declaration
f = \\_ _ -> 1
",
    );
}

#[test]
fn an_applied_function_makes_a_functional_pattern() {
    check_rule("it (_ ++ [x] ++ _) = x", "(++ _ (++ (list x) _)) = x");
    check_rule("it failed Prelude.failed = failed", "failed failed = failed");
    check_rule("it id (id x) = id", "id (id x) = id");
}

#[test]
fn functional_patterns_stand_only_in_rules() {
    check(
        "
a p = case p of (_ ++ [x] ++ _) -> x     -- error: invalid-functional-pattern
b = \\(id x) -> x                         -- error: invalid-functional-pattern
c p = [x | Just (id x) <- p]             -- error: invalid-functional-pattern
d p = do { id x <- p; x }                -- error: invalid-functional-pattern
e ~(id x) = x                            -- error: invalid-functional-pattern
f (id (Just ~x)) = x                     -- error: invalid-functional-pattern
g p = x where (_ ++ [x]) = p             -- error: invalid-functional-pattern
h p = i p where i (id x) = x
",
    );
}

#[test]
fn a_functional_pattern_applies_an_independent_top_level_function() {
    check(
        "
data R = R { field :: Int }
a = g where { f x = x; g (f y) = y }     -- error: invalid-functional-pattern
b (field x) = x                          -- error: invalid-functional-pattern
c (c x) = x                              -- error: invalid-functional-pattern
d = 1 where local (e _) = 0              -- error: invalid-functional-pattern
e x = let y = d in x
h (i x) = h x
i x = i x
",
    );
}

#[test]
fn an_unknown_constructor_still_binds_its_arguments() {
    check(
        "
f (Jsut x) = x           -- error: unknown-name
g (x :% y : _) = x y     -- error: unknown-name
h (R { a = x }) = x      -- error: unknown-name -- error: unknown-name
",
    );
}

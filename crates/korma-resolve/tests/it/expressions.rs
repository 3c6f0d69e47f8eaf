use korma_resolve::hir::{ExprKind, FunctionBody, RhsBody};

use crate::fixture::{check, main_of};
use crate::render::{check_rule, function};

#[test]
fn operators_group_by_precedence_and_associativity() {
    check_rule("it a b c = a + b * c == a", "a b c = (== (+ a (* b c)) a)");
    check_rule("it a b c = a - b - c", "a b c = (- (- a b) c)");
    check_rule("it a b c = a : b ++ c", "a b c = (!: a (++ b c))");
    check_rule("it f a = a `f` a `f` a * a", "f a = (* (f (f a a) a) a)");
}

#[test]
fn a_minus_sign_reaches_over_tighter_operators() {
    check_rule("it a = - a * a + a", "a = (+ (negate (* a a)) a)");
    check_rule("it a = a == - a + a", "a = (== a (+ (negate a) a))");
    check_rule("it = -1", "= (negate 1)");
}

#[test]
fn negative_literals_take_only_a_literal() {
    let program = "{-# LANGUAGE NegativeLiterals #-}\nit = [-1, -2.5, -1 * 2]";
    check_rule(program, "= (list -1 -2.5 (negate (* 1 2)))");
}

#[test]
fn sections_and_tuples_are_applications() {
    check_rule("it a = ((a * a +), (+ a * a))", "a = (!(,) (+ (* a a)) (flip + (* a a)))");
    check_rule("it = [(,) (), (:)]", "= (list (!(,) !()) !:)");
}

#[test]
fn operators_that_do_not_associate_need_parentheses() {
    check(
        "
a x = x == x == x      -- error: fixity-conflict
b x = x + - x          -- error: fixity-conflict
c x = (x + x *)        -- error: fixity-conflict
d x = (- x - x +)
e x = (+ x + x)        -- error: fixity-conflict
f x = (++ x ++ x)
g x = (- x *)          -- error: fixity-conflict
h x = (== - x)
i x = ((x + x) *)
",
    );
}

#[test]
fn a_fixity_belongs_to_its_definition() {
    check_rule("it a = a + a + a where { infixr 1 +; x + _ = x }", "a = (+ a (+ a a)) where +");
    check_rule("it (+) a = a + a * a", "+ a = (* (+ a a) a)");
    check_rule(
        "import qualified Lib as L\nit a = a L.% a L.% a\n=== Lib\ninfixr 2 %\nx % _ = x",
        "a = (Lib.% a (Lib.% a a))",
    );
}

#[test]
fn an_operator_without_a_fixity_groups_like_the_import_that_it_shadows() {
    let shadow = "x ++ _ = x\nit a = a ++ a ++ a";
    check_rule(shadow, "a = (Main.++ a (Main.++ a a))");
    check_rule(&format!("import Prelude ()\n{shadow}"), "a = (Main.++ (Main.++ a a) a)");
}

#[test]
fn fixity_declarations_need_one_definition_beside_them() {
    check(
        "
infixl 5 `f`, `f`      -- error: duplicate-declaration
infixl 4 `f`
infixl 5 +++           -- error: missing-definition
infixr 5 :+, `field`, `method`
f x = x where infixl 3 `f`      -- error: missing-definition
data T = Int :+ Int | T { field :: Int }
class C a where method :: a -> a -> a
",
    );
}

#[test]
fn inner_names_shadow_outer_ones() {
    check_rule("it x = (\\x -> x) x", "x = (((\\ x#1) x#1) x)");
    check_rule("it map = [map, Prelude.map]", "map = (list map map)");
    check_rule("id x = x\nit = [id, Main.id, Prelude.id]", "= (list Main.id Main.id id)");
}

#[test]
fn a_statement_binds_for_those_after_it() {
    check_rule("it x = do { x <- x; x; let {x = 1}; x }", "x = (do x#1 <- x; x#1; let <x#2>; x#2)");
    check(
        "
a = [y | x <- y, y <- x]       -- error: unknown-name
b = (do { x <- b; x }, x)      -- error: unknown-name
c = (case c of x -> x, x)      -- error: unknown-name
d x | y = y where y = x
",
    );
}

#[test]
fn braces_construct_after_a_constructor_and_update_otherwise() {
    let record = "data R = R { a :: Int }\n";
    check_rule(&format!("{record}it a = R {{ a = a }}"), "a = ((new Main.R) Main.a=a)");
    check_rule(&format!("{record}it r = r {{ a = _ }}"), "r = ((set r) Main.a=_)");
}

#[test]
fn labels_are_distinct_fields() {
    check(
        "
data R = R { a, b :: Int }
f = R { a = 1, Main.a = 2 }    -- error: invalid-record
g = R { c = 1 }                -- error: unknown-name
h r = r { f = 1 }              -- error: invalid-record
i r = r {}                     -- error: invalid-record
j (f { a = x }) = x            -- error: invalid-record
k = R {}
",
    );
}

#[test]
fn a_span_covers_the_parentheses_of_its_parts_but_not_its_own() {
    let program = "it a = ((a + a) * (a)) == a";
    let module = main_of(program).module;
    let FunctionBody::Rules(rules) = &function(&module, "it").body else { panic!() };
    let RhsBody::Plain(mut expr) = rules[0].rhs.body.clone() else { panic!() };
    let mut texts = vec![&program[expr.span.range()]];
    while let ExprKind::Apply(_, mut arguments) = expr.kind {
        expr = arguments.remove(0);
        texts.push(&program[expr.span.range()]);
    }
    assert_eq!(texts, ["((a + a) * (a)) == a", "(a + a) * (a)", "a + a", "a"]);
}

use korma_resolve::hir::{Binding, FunctionBody};

use crate::fixture::{check, main_of};
use crate::render::{check_rule, function, groups};

#[test]
fn top_level_groups_are_in_dependency_order() {
    let module = main_of("a = b c\nb x = d\nc = c\nd = b\ne (f x) = x\nf x = x").module;
    assert_eq!(groups(&module, &module.groups), "rec b d; rec c; a; f; e");
}

#[test]
fn a_use_in_an_inner_block_counts_for_the_binding_around_it() {
    check_rule(
        "it = a where { a = let b = c in b; (c, d) = e; e free; f x = f d }",
        "= a where free e; <(!(,) c d)>; <a>; rec f",
    );
}

#[test]
fn a_closed_block_adds_no_dependency_to_the_next() {
    check_rule("it = let x = 1 in let y = x in y", "= (let <x> in (let <y> in y))");
}

#[test]
fn left_hand_sides_may_be_infix_or_curried() {
    check_rule("a `it` b = b", "a b = b");
    check_rule("(f `it` g) x y = x", "f g x y = x");
    check_rule("((it a) b) c = c", "a b c = c");
}

#[test]
fn a_local_equation_that_starts_with_a_constructor_binds_a_pattern() {
    check_rule(
        "data T = Int :+ Int\nit p = p where { Just a = p; b :+ c = p; d : e : _ = p; f % g = p }",
        "p = p where <(!Just a)>; <(!Main.:+ b c)>; <(!: d (!: e _))>; %",
    );
}

#[test]
fn disjoined_rules_make_one_function() {
    let module = main_of("f 0 = 1\ng = 2\nf 1 = 3\ng = 4").module;
    for name in ["f", "g"] {
        assert!(matches!(&function(&module, name).body, FunctionBody::Rules(it) if it.len() == 2));
    }
}

#[test]
fn signatures_stand_with_their_definitions() {
    let module =
        main_of("f, g :: Int\ng external\nf = x where { x, y :: Int; (x, _) = f; y free }").module;
    let (f, g) = (function(&module, "f"), function(&module, "g"));
    assert!(f.signature.is_some() && f.signature == g.signature);
    assert_eq!(g.body, FunctionBody::External);
    let FunctionBody::Rules(rules) = &f.body else { panic!() };
    let bindings: Vec<_> = rules[0].rhs.groups.iter().flat_map(|it| &it.bindings).collect();
    assert!(
        matches!(bindings[..], [Binding::Pattern(x), Binding::Free(_, Some(_))] if x.signatures.len() == 1)
    );
}

#[test]
fn a_signature_needs_one_definition() {
    check(
        "
a :: Int                 -- error: missing-definition
b :: Int                 -- error: duplicate-declaration
b :: Int
b :: Int
b = a
c x = x where x :: Int   -- error: missing-definition
d external               -- error: external-without-signature
data R = R { e :: Int }
e :: R -> Int            -- error: missing-definition
",
    );
}

#[test]
fn a_name_is_defined_once_in_its_scope() {
    check(
        "
a = x where { x = 1; x = 2 }       -- error: duplicate-declaration
b = x where { x free; x y = y }    -- error: duplicate-declaration
c = x where { x 0 = 1; x 1 = 2 }
d :: Int
d = 1                              -- error: duplicate-declaration
d external
class C a where e :: a
e = 1                              -- error: duplicate-declaration
f = 1
data R = R { f :: Int }            -- error: duplicate-declaration
",
    );
}

#[test]
fn wrong_left_hand_sides() {
    check(
        "
f x = x                  -- error: different-arities
f x y = y
x:xs +++ ys = x xs ys    -- error: invalid-left-hand-side
g = h where h external   -- error: invalid-left-hand-side
i = 1 where (Just x) y = x     -- error: invalid-left-hand-side
data T = T Int
T n = T 1                -- error: invalid-left-hand-side
j = n +++ f
",
    );
}

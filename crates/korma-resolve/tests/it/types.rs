use korma_resolve::hir::{Type, TypeKind};

use crate::fixture::{check, main_of};
use crate::render::function;

fn show(ty: &Type) -> String {
    match &ty.kind {
        TypeKind::Var(name) => format!("'{name}"),
        TypeKind::Con(name) => name.name.to_string(),
        TypeKind::Apply(head, parts) => {
            format!("{}<{}>", show(head), parts.iter().map(show).collect::<Vec<_>>().join(" "))
        }
        other => format!("{other:?}"),
    }
}

#[test]
fn scope_and_not_case_makes_a_type() {
    let module = main_of("data t = T\nf :: (t, [A]) -> m _ ()\nf external").module;
    let signature = function(&module, "f").signature.as_ref().unwrap();
    assert_eq!(show(&signature.ty), "(->)<(,)<t []<'A>> 'm<Anonymous ()>>");
}

#[test]
fn a_definition_uses_only_its_parameters() {
    check(
        "
data A a = A a b b           -- error: unbound-type-variable
type B = [_]                 -- error: unbound-type-variable
data C = C { x, y :: Intt }  -- error: unknown-type
newtype D = D Prelude.a      -- error: unknown-type
data E _ _ = E
default (a)                  -- error: unbound-type-variable
",
    );
}

#[test]
fn parameters_are_distinct_variables() {
    check(
        "
data A a a = A a             -- error: invalid-type-parameter
data B Int = B Int           -- error: invalid-type-parameter
class C Eq                   -- error: invalid-type-parameter
",
    );
}

#[test]
fn types_and_classes_are_not_each_other() {
    check(
        "
f :: Eq -> Int               -- error: unknown-type
f _ = 1
g :: Int a => a              -- error: unknown-type
g = g
data T = T deriving (Eq, Shw)    -- error: unknown-type
",
    );
}

#[test]
fn types_and_their_members_are_declared_once() {
    check(
        "
data A = A1 | A2             -- error: duplicate-declaration
data A = A1 | A3
data B = Both                -- error: duplicate-declaration
data C = Both | C1
type D = Int                 -- error: duplicate-declaration
class D a
data E = E { e, e :: Int }   -- error: duplicate-declaration
data F = F1 { f :: Int } | F2 { f :: Int }
data G = G { g :: Int }      -- error: duplicate-declaration
data H = H { g :: Int }
data Maybe = Just
default (Int)                -- error: duplicate-declaration
default ()
use = [A1, A3, Both, C1, e, f, g]
",
    );
}

#[test]
fn a_field_cannot_shadow_an_import() {
    check("data R = R { length :: Int }  -- error: duplicate-declaration");
    check("import Prelude hiding (length)\ndata R = R { length :: Int }");
}

#[test]
fn a_context_constrains_variables_of_the_type() {
    check(
        "
f :: Eq b => a               -- error: unbound-type-variable
g :: Eq _ => a               -- error: unbound-type-variable
h :: Eq (m a) => m a
i :: Eq [a] => a             -- error: missing-extension
j :: Eq (Maybe a) => a
f, g, h, i, j external
",
    );
}

#[test]
fn functional_dependencies_determine_variables_across_modules() {
    check(
        "
import Lib (Element)
f :: (Element b c, Element a b) => a
g :: Element b a => a        -- error: unbound-type-variable
f, g external
=== Lib
{-# LANGUAGE FunctionalDependencies #-}
class Element c e | c -> e
",
    );
}

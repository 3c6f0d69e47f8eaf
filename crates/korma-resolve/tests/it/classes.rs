use crate::fixture::{check, main_of};

#[test]
fn a_class_keeps_its_parts() {
    let program = "{-# LANGUAGE FunctionalDependencies #-}
class Eq a => C a b | b -> a where { m, n :: a -> b; n 0 = m 1; n _ = m 2 }";
    let module = main_of(program).module;
    let class = &module.classes[0];
    assert_eq!(class.dependencies, [(vec![1], vec![0])]);
    assert_eq!((class.context.len(), class.methods.len(), class.defaults.len()), (1, 2, 1));
    assert!(module.extensions.multi_param_type_classes);
}

#[test]
fn bodies_define_only_methods() {
    check(
        "
class C a where
  m :: a -> a
  m x = x
  helper = 1             -- error: not-a-method
instance C Int where
  m x = unknown_         -- error: unknown-name
  show _ = []            -- error: not-a-method
",
    );
}

#[test]
fn an_instance_defines_an_imported_method_that_is_shadowed() {
    check("data T = T\nshow = 1\ninstance Show T where show _ = []");
}

#[test]
fn an_imported_method_must_be_visible() {
    check(
        "
import Lib
import qualified Other
instance C Int where
  open = 1
  closed = 2             -- error: not-a-method
instance Other.D Int where
  d = 1                  -- error: not-a-method
=== Lib
module Lib (C (open)) where
class C a where open, closed :: a
=== Other
class D a where d :: a
",
    );
}

#[test]
fn class_heads() {
    check(
        "
class Eq b => A a        -- error: unbound-type-variable
class Eq [a] => B a      -- error: invalid-constraint
class C a b              -- error: missing-extension
class D
class E a b | a -> c     -- error: missing-extension -- error: unbound-type-variable
",
    );
}

#[test]
fn an_instance_is_for_a_type_with_distinct_variables() {
    for ty in ["a", "String", "[Int]", "(a, a)", "(Maybe [a])"] {
        let program = format!("class C a\ninstance C {ty}");
        check(&format!("{program}  -- error: missing-extension"));
        check(&format!("{{-# LANGUAGE FlexibleInstances #-}}\n{program}"));
    }
    for ty in ["()", "[a]", "(a, b)", "(a -> b)", "((->) a)", "((,) a)", "[]", "(Maybe a)"] {
        check(&format!("class C a\ninstance C {ty}"));
    }
}

#[test]
fn instance_heads() {
    check(
        "
data T a = T
instance Data (T a)              -- error: invalid-instance-head
instance Eq (T _)                -- error: invalid-instance-head
instance Show b => Show (T a)    -- error: unbound-type-variable
instance Num [a] => Num (T a)    -- error: missing-extension
instance Eq Tree                 -- error: unknown-type
instance Eqq (T a) where x == y = x      -- error: unknown-type
",
    );
}

#[test]
fn an_instance_of_an_imported_class_with_two_parameters_needs_the_extension() {
    check(
        "
import Lib
instance C Int Int       -- error: missing-extension
=== Lib
{-# LANGUAGE MultiParamTypeClasses #-}
class C a b
",
    );
}

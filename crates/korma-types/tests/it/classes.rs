use crate::fixture::{check, check_importing};

#[test]
fn methods_are_checked_against_their_class() {
    check(
        r"
class Container f where
  cmap :: Eq b => (a -> b) -> f a -> f b
  isEmpty :: f a -> Bool
  isEmpty _ = 'n'           -- error: type-mismatch
data Box a = Box a
instance Container Box where
  cmap _ (Box x) = Box x    -- error: signature-too-general
instance Container [] where
  cmap f = filter (\y -> y == y) . map f
instance Container Int      -- error: kind-mismatch
",
    );
}

#[test]
fn an_instance_needs_those_of_its_superclasses() {
    check(
        r"
data Box a = Box a deriving Eq
instance Ord (Box a)  -- error: signature-too-general
data Unit = Unit
instance Ord Unit     -- error: missing-instance
data Fine a = Fine a deriving Eq
instance Ord a => Ord (Fine a)
",
    );
}

#[test]
fn a_signature_loses_what_its_other_constraints_entail() {
    check(
        "f :: (Eq a, Show b, Ord a) => a -> b -- type: f :: (Show b, Ord a) => a -> b\nf _ = failed",
    );
}

#[test]
fn functional_dependencies_improve_types() {
    check(
        r"{-# LANGUAGE FunctionalDependencies, FlexibleInstances #-}
class Collects e c | c -> e where
  insert :: e -> c -> c
  none :: c
instance Collects a [a] where
  insert = (:)
  none = []
two x y = insert x . insert y   -- type: two :: Collects a b => a -> a -> b -> b
word x = insert x ['a']         -- type: word :: Char -> String
mixed = insert True . insert 'a' -- error: missing-instance
",
    );
}

#[test]
fn without_a_dependency_the_middle_type_is_ambiguous() {
    check(
        r"{-# LANGUAGE MultiParamTypeClasses #-}
class Convert a b where
  convert :: a -> b
twice = convert . convert  -- error: ambiguous-type
class Nullary where
  flag :: Bool
raised = flag  -- error: missing-instance
",
    );
}

#[test]
fn an_instance_is_chosen_only_when_no_other_could_apply() {
    check(
        r"{-# LANGUAGE FlexibleInstances #-}
class C a where c :: a -> Bool
instance C [a]
instance C [Int] where c _ = True
instance C [Char]    -- error: overlapping-instances
bools = c [True]
ints = c [1 :: Int]  -- error: overlapping-instances
open :: a -> Bool
open x = c [x]       -- error: overlapping-instances
",
    );
}

#[test]
fn a_superclass_instance_only_has_to_fit_uniquely() {
    check(
        r"{-# LANGUAGE FlexibleInstances #-}
class C a
class C a => D a
instance C (a, a)
instance C (a, [b])
instance D (a, [b])
",
    );
}

#[test]
fn an_inferred_context_on_a_constructor_needs_flexible_contexts() {
    let program = "class C a where { c :: a -> Bool }\nf x = c [x]";
    check(&format!("{program} -- error: missing-instance"));
    check(&format!(
        "{{-# LANGUAGE FlexibleContexts #-}}\n{program} -- type: f :: C [a] => a -> Bool"
    ));
}

#[test]
fn instance_contexts_must_shrink() {
    check(
        r"{-# LANGUAGE FlexibleContexts, FlexibleInstances #-}
class C a where c :: a
instance C [[a]] => C [a]  -- error: invalid-instance
noSecondError = c ++ ['c']
",
    );
}

#[test]
fn instances_clash_across_modules() {
    let orphan = |name| format!("module {name} where\ninstance Show (a -> b)");
    check_importing(
        &[&orphan("A")],
        "import A\ninstance Show (a -> b) -- error: duplicate-instance",
    );
    check_importing(
        &[&orphan("A"), &orphan("B")],
        "import A -- error: duplicate-instance\nimport B",
    );
}

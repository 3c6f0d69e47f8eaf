use crate::fixture::check;

#[test]
fn kinds_are_inferred_and_default_to_star() {
    check(
        r"
data Fix f = In (f (Fix f))
data Phantom a = Phantom
good :: Fix Maybe -> Phantom Int
good _ = Phantom
notAFunctor :: Fix Int       -- error: kind-mismatch
notAFunctor = failed
notAValue :: Phantom Maybe   -- error: kind-mismatch
notAValue = Phantom
tooMany :: Maybe Int Int     -- error: kind-mismatch
tooMany = failed
data Omega f = Omega (f f)   -- error: kind-mismatch
useOmega (Omega x) = x
",
    );
}

#[test]
fn synonyms_expand_in_any_order() {
    check(
        r"
type Table a = Rows (Row a)
type Rows = []
type Row a = (Int, a)
empty' :: Table Char  -- type: empty' :: [(Int, Char)]
empty' = []
data Tree = Tree Forest
type Forest = [Tree]
",
    );
}

#[test]
fn a_cycle_of_synonyms_is_one_error() {
    check(
        r"
type A = [B]  -- error: recursive-synonym
type B = Maybe A
use :: A -> Int
use = length
",
    );
}

#[test]
fn a_field_has_one_type() {
    check("data T = A { x :: Int } | B { x :: Bool } -- error: wrong-field");
}

#[test]
fn derived_contexts_are_the_least_that_suffice() {
    check(
        r"
data Even a b = Zero | Even (Odd a b) deriving (Eq, Ord)
data Odd a b = Odd [a] (Even a b) deriving (Eq, Ord)
less x y = x <= (y `asTypeOf` Zero) -- type: less :: Ord a => Even a b -> Even a b -> Bool
",
    );
}

#[test]
fn deriving_needs_the_class_for_fields_and_its_superclasses() {
    check(
        r"
data Action = Action (Int -> Int) deriving Show  -- error: missing-instance
data Level = Low | High deriving Ord             -- error: missing-instance
data Size = Size Int deriving Enum               -- error: cannot-derive
noSecondError = (show (Action id), succ (Size 1))
",
    );
}

#[test]
fn data_is_derived_unless_a_function_is_inside() {
    check(
        r"
data Plain a = Plain a [Plain a]
data Inner = Inner Outer (Int -> Int)
data Outer = Outer Inner | Stop
plain = aValue `asTypeOf` Plain 'c' []
outer = aValue `asTypeOf` Stop  -- error: missing-instance
",
    );
    check(
        "{-# LANGUAGE NoDataDeriving #-}\ndata T = T\nt = aValue `asTypeOf` T -- error: missing-instance",
    );
}

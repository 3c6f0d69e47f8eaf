use crate::fixture::{check, compiled, defaulted_type};

#[test]
fn infers_principal_types() {
    check(
        r"
compose f g x = f (g x)       -- type: compose :: (a -> b) -> (c -> a) -> c -> b
double x = x + x              -- type: double :: Num a => a -> a
sorted x y = x == y || x < y  -- type: sorted :: Ord a => a -> a -> Bool
same xs = xs == [] ++ xs      -- type: same :: Eq a => [a] -> Bool
half = (/ 2)                  -- type: half :: Fractional a => a -> a
upTo n = [1 .. n]             -- type: upTo :: (Enum a, Num a) => a -> [a]
pairs xs = [(x, 'c') | Just x <- xs] -- type: pairs :: [Maybe a] -> [(a, Char)]
",
    );
}

#[test]
fn mutual_recursion_shares_one_context() {
    check(
        r"
isEven n = n == 0 || isOdd (n - 1)  -- type: isEven :: (Eq a, Num a) => a -> Bool
isOdd n = n /= 0 && isEven (n - 1)  -- type: isOdd :: (Eq a, Num a) => a -> Bool
",
    );
}

#[test]
fn a_signature_allows_polymorphic_recursion() {
    check(
        r"
data Nested a = Flat a | Nest (Nested [a])
depth :: Nested a -> Int
depth (Flat _) = 0
depth (Nest n) = 1 + depth n
blind (Flat _) = 0
blind (Nest n) = 1 + blind n  -- error: infinite-type
",
    );
}

#[test]
fn local_functions_are_polymorphic_and_local_variables_are_not() {
    check(
        r"
functions = (twin 'a', twin True) where twin x = (x, x)
variables = (none ++ ['a'], none ++ [True]) where none = []  -- error: type-mismatch
annotated = none
  where none :: [a]  -- error: polymorphic-variable
        none = []
",
    );
}

#[test]
fn a_local_function_leaves_outer_constraints_outside() {
    check(
        "outer x = let inner y = (x + 1, show y) in inner 'c' -- type: outer :: Num a => a -> (a, String)",
    );
}

#[test]
fn a_local_signature_cannot_capture_an_outer_variable() {
    check(
        r"
append xs = inner xs
  where inner :: [b] -> [b]  -- error: signature-too-general
        inner ys = xs ++ ys
",
    );
}

#[test]
fn literal_patterns_are_int_or_float() {
    check(
        r"
isZero 0 = True  -- type: isZero :: Int -> Bool
real :: Float -> Bool
real 0 = True
generic :: Num a => a -> Bool  -- error: signature-too-general
generic 0 = True
letter :: Char -> Bool
letter 0 = True  -- error: type-mismatch
",
    );
}

#[test]
fn numbers_default_and_nothing_else_does() {
    check(
        r#"
whole = show (2 ^ 3)       -- type: whole :: String
real = show (1 / 2)        -- type: real :: String
unknownType = show (read "") -- error: ambiguous-type
"#,
    );
    check("default (Float)\nwhole = show (4 `div` 2) -- error: ambiguous-type");
    check("default (Bool) -- error: missing-instance");
}

#[test]
fn an_expression_to_run_has_no_context() {
    assert_eq!(defaulted_type("it = (1, 2.5)"), "(Int, Float)");
    assert_eq!(defaulted_type("it = return 'c'"), "IO Char");
}

#[test]
fn logic_features_need_data() {
    check(
        r"
anything = let x free in x  -- type: anything :: Data a => a
equal x x = True            -- type: equal :: Data a => a -> a -> Bool
final (_ ++ [x]) = x        -- type: final :: Data a => [a] -> a
both (xs ++ _) xs = xs      -- type: both :: Data a => [a] -> [a] -> [a]
guess :: Int -> Int
guess = f where f free      -- error: missing-instance
",
    );
}

#[test]
fn only_a_pattern_that_may_not_match_needs_monad_fail() {
    check(
        r"
sure m = do { (x, ~(Just _)) <- m; return x } -- type: sure :: Monad a => a (b, Maybe c) -> a b
unsure m = do { Just x <- m; return x }       -- type: unsure :: MonadFail a => a (Maybe b) -> a b
noMonad = do { let { x = 'x' }; x }           -- type: noMonad :: Char
",
    );
}

#[test]
fn annotations_are_checked_and_instantiated() {
    check(
        r"
fixed = (1 :: Int)                      -- type: fixed :: Int
general = (1 :: Num a => a) + 0.5       -- type: general :: Fractional a => a
tooGeneral = ('c' :: a)                 -- error: signature-too-general
",
    );
}

#[test]
fn records() {
    check(
        r"
data Shape a = Circle { radius :: Int, tag :: a } | Square { side :: Int, tag :: a }
grow s = s { radius = 2 }           -- type: grow :: Shape a -> Shape a
open = Circle { radius = 1 }        -- type: open :: Data a => Shape a
size Square { side = n } = n        -- type: size :: Shape a -> Int
foreign = Circle { side = 1 }       -- error: wrong-field
mixed s = s { radius = 1, side = 1 } -- error: wrong-field
short (Circle r) = r                -- error: constructor-arity
",
    );
}

#[test]
fn an_error_spoils_only_what_cannot_be_compiled_without_it() {
    let checked = check(
        r"
declared :: Int
declared = 'a'             -- error: type-mismatch
inferred = not 'b' && 'c'  -- error: type-mismatch
usesDeclared = declared + 1
usesInferred = show inferred
unresolved = show nowhere  -- error: unknown-name
fine = True
",
    );
    assert_eq!(compiled(&checked), ["usesDeclared", "fine"]);
}

use korma_flatcurry::{Origin, Visibility};

use crate::fixture::{check, function};

const SIZES: &str = r"{-# LANGUAGE MultiParamTypeClasses, FlexibleInstances #-}
module Main (Size (size), main) where
class Eq a => Size a where
  size, twice, absent :: a -> Int
  twice v = 2 * size v
  labelled :: Show b => b -> a -> String
  labelled b v = show b ++ show (size v)
instance Size Char where
  size _ = 1
instance Size a => Size [a] where
  size = foldr ((+) . size) 0
class Convert a b where
  convert :: a -> b
instance Convert [Bool] Int where
  convert = length
generic x = if x == x then twice [x] else 0
main = (generic ['a', 'b'], labelled True ['a'] == ['T', 'r', 'u', 'e', '1']) --> (4, True)
missing = absent 'a'  --> error
";

#[test]
fn dictionaries_have_the_official_names_and_arities() {
    let module = check(SIZES);
    for (name, arity, origin) in [
        ("size", 1, Origin::Generated),
        ("_super#Main.Size#Prelude.Eq#0#", 1, Origin::Generated),
        ("_def#twice#Main.Size", 2, Origin::Method),
        ("_def#labelled#Main.Size", 4, Origin::Method),
        ("_def#absent#Main.Size", 1, Origin::Generated),
        ("_inst#Main.Size#[]#0##", 2, Origin::Generated),
        ("_impl#size#Main.Size#[]#0##", 1, Origin::Method),
        ("_impl#labelled#Main.Size#[]#0##", 2, Origin::Generated),
        ("_impl#convert#Main.Convert#[]#Prelude.Bool###Prelude.Int#", 0, Origin::Method),
    ] {
        let found = function(&module, name);
        assert_eq!(
            (found.arity, found.origin, found.visibility),
            (arity, origin, Visibility::Public),
            "{name}"
        );
    }
    assert_eq!(function(&module, "twice").visibility, Visibility::Private);
}

#[test]
fn inferred_recursive_functions_pass_their_dictionaries_on() {
    check(
        r#"
down n = if n <= 0 then [] else show n ++ skip (n - 1)
skip n = down (n - 1)
local x = let go n y = if n == 0 then show (x, y) else go (n - 1) y in go 2 'c' ++ go 0 True
ints = down (3 :: Int)       --> "31"
floats = down (1.5 :: Float) --> "1.5"
nested = local ()            --> "((),'c')((),True)"
annotated = (1 :: Num a => a) + (0.5 :: Float) --> 1.5
"#,
    );
}

#[test]
fn each_use_of_a_constant_method_chooses_anew() {
    check(
        r"
two :: Data a => (a, a)
two = (aValue, aValue)
bools = uncurry (&&) two --> False ? False ? True
",
    );
}

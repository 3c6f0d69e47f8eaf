//! Witnesses that the first choice of an instance, a target or an answer does not give.

use crate::witnesses::{check, witnesses_of_warnings};

#[test]
fn a_class_of_the_program_is_also_tried_at_string() {
    let source = "module Main (Codec (..), decodeAll) where
class Codec a where
  decode :: [String] -> String -> a
instance Codec Int where
  decode _ text = length text
instance Codec Char where
  decode _ _ = 'a'
instance Codec a => Codec [a] where
  decode table text = map (decode table) (table ++ [text])
decodeAll :: Codec a => String -> a
decodeAll text = decode (tail (concatMap words (lines text))) text";
    assert_eq!(witnesses_of_warnings(source), [r#"decodeAll "" :: [Char]"#]);
}

#[test]
fn an_instance_that_replaces_a_default_is_tried() {
    let source = "module Main (Shape (..), Frame (..), Dot (..)) where
class Shape a where
  corners :: a -> [Int]
  corners _ = [0]
  origin :: a -> Int
  origin it = head (filter even (corners it))
data Dot = Dot
data Frame = Frame [Int]
instance Shape Dot
instance Shape Frame where
  corners (Frame all) = all";
    assert_eq!(witnesses_of_warnings(source), ["origin (Frame [])"]);
}

#[test]
fn a_file_that_is_read_again_parses_as_before() {
    let source = r#"module Main (report) where
status :: IO Int
status = readFile "status" >>= \text -> return $! read text
report :: IO ()
report = do
  codes <- mapM (\n -> length (show [n .. 50]) `seq` status) [1 .. 8 :: Int]
  if all (== 0) codes then getLine >>= putChar . head . concat . words else return ()"#;
    let witnesses = witnesses_of_warnings(source);
    assert!(witnesses[1].ends_with(r#"readFile "status" = "0""#), "{witnesses:#?}");
}

#[test]
fn an_instance_for_lists_does_not_hide_those_of_other_modules() {
    let class = "module Named where
class Named a where
  names :: a -> [String]
instance Named a => Named [a] where
  names = concatMap names";
    let main = "import Named
data Person = Person [String]
instance Named Person where
  names (Person all) = all
lastName :: Named a => a -> String
lastName it = head (reverse (concatMap words (names it)))";
    check(&[("Main", main), ("Named", class)], &[("lastName", "lastName (Person [])")]);
}

#[test]
fn an_abstract_result_is_taken_apart_by_an_operation_that_keeps_all_of_it() {
    let counter = "module Counter (Counter, put, evalAgain, evalCounter, runCounter) where
newtype Counter s a = Counter (s -> (a, s))
put :: s -> Counter s ()
put s = Counter (\\_ -> ((), s))
evalCounter, evalAgain :: Counter s a -> s -> a
evalCounter (Counter f) = fst . f
evalAgain = evalCounter
runCounter :: Counter s a -> s -> (a, s)
runCounter (Counter f) = f";
    let main = "import Counter
note :: String -> Counter Char ()
note text = put (head (concat (words text)))";
    let witness = r#"runCounter (note "") 'a' -- after :add Counter"#;
    check(&[("Main", main), ("Counter", counter)], &[("note", witness)]);
}

#[test]
fn a_fault_of_the_callee_does_not_stand_for_the_condition_that_a_call_breaks() {
    let source = r#"data Type = Word String | Var Int
name :: Int -> String
name i = [c : show n | n <- [0 :: Int ..], c <- "abc"] !! i
pretty :: Type -> String
pretty (Word text) = head (words text)
pretty (Var i) = name i
listing :: [Type] -> String
listing types = concatMap pretty (reverse types)"#;
    assert_eq!(witnesses_of_warnings(source), [r#"pretty (Word "")"#, "listing [Var (-1)]"]);
}

#[test]
fn a_character_in_a_constructor_is_not_taken_for_the_start_of_a_string() {
    let source = r#"data Token = Letter Char | Gap | Stop
keyword :: [Token] -> Char
keyword tokens | length name > 1 && name `elem` ["select", "from"] = head (concat (words (drop 4 name))) -- expect: may-fail
               | otherwise = 'a'
  where name = [c | Letter c <- tokens]"#;
    crate::support::check(source);
}

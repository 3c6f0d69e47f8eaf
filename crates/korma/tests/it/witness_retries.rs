//! Witnesses that need another instance than the simplest, or an answer that is asked for again.

use crate::witnesses::witnesses_of_warnings;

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

//! Witnesses whose input must get through a parser, a test of a file's name or a table of commands.

use crate::witnesses::{check_parts, witnesses_of_warnings};

const VERSIONS: &str = r#"import Data.Char
data Version = Version Int Int (Maybe String)
readVersion :: String -> Maybe Version
readVersion text = do
  (major, rest) <- number text
  (minor, end) <- sign '.' rest >>= number
  if null end then Just (Version major minor Nothing) else case sign '-' end of
    Just tag | not (null tag) -> Just (Version major minor (Just tag))
    _ -> Nothing
number :: String -> Maybe (Int, String)
number text = case span isDigit text of
  ([], _) -> Nothing
  (ds, rest) -> Just (foldl (\n d -> 10 * n + ord d - 48) 0 ds, rest)
sign :: Char -> String -> Maybe String
sign c text = if take 1 text == [c] then Just (drop 1 text) else Nothing
showVersion :: Version -> String
showVersion (Version a b tag) = show a ++ "." ++ show b ++ maybe "" ('-' :) tag
"#;

#[test]
fn a_printer_gives_the_text_for_a_parser_of_the_program() {
    let newer = r#"
newer text = case readVersion text of
  Just (Version 417 2093 (Just "beta")) -> failed
  _ -> False"#;
    assert_eq!(witnesses_of_warnings(&[VERSIONS, newer].concat()), [r#"newer "417.2093-beta""#]);
}

#[test]
fn a_value_that_its_parser_never_gives_is_no_witness() {
    let negative = "
negative text = case readVersion text of
  Just (Version major _ _) | major < 0 -> failed
  _ -> False";
    check_parts(&[VERSIONS, negative].concat(), &[("negative", "none")]);
}

#[test]
fn a_caller_repeats_the_header_that_its_callee_has_worked_out() {
    let source = r##"
load :: IO Int
load = do
  text <- readFile "counts"
  let (header, body) = length text `seq` break (== '\n') text
  if header /= "# counts, version 2" then return 0 else case reads body of
    [((n, True), _)] | n > 700 -> failed
                     | otherwise -> return n
    _ -> return 1
twice :: Bool -> IO Int
twice again = if again then load >> load else return 0"##;
    let file = r##""# counts, version 2\n(701, True)""##;
    check_parts(source, &[("load", file), ("twice", file)]);
}

#[test]
fn a_file_gets_the_lines_and_the_words_that_a_test_counts() {
    let source = r#"module Main (ages) where
ages :: IO [Int]
ages = do
  table <- map words . lines <$> readFile "people"
  return [age row | row <- drop 1 table, length row == 6]
age :: [String] -> Int
age row = length (row !! 6)"#;
    let [witness] = &witnesses_of_warnings(source)[..] else { panic!("not one warning") };
    assert!(witness.ends_with(r#"\na a a a a a""#), "{witness}");
}

#[test]
fn a_list_gets_an_element_for_the_function_that_is_mapped_over_it() {
    let source = r#"module Main (names) where
rows :: IO [[String]]
rows = map words . drop 2 . lines <$> readFile "table"
names :: IO [String]
names = do
  table <- rows
  return (map (\ [name, _] -> name) (filter ((> 3) . length) table))"#;
    let [witness] = &witnesses_of_warnings(source)[..] else { panic!("not one warning") };
    assert!(witness.ends_with(r#"a a a a""#), "{witness}");
}

#[test]
fn a_name_gets_the_ending_that_is_asked_for() {
    let source = r#"import Data.List
stem :: String -> Int
stem file | ".settings" `isSuffixOf` file = failed
          | otherwise = 0"#;
    assert_eq!(witnesses_of_warnings(source), [r#"stem ".settings""#]);
}

#[test]
fn a_command_is_looked_up_under_the_key_of_its_failure() {
    let source = r#"import Data.List
busy :: Int -> Int
busy n = sum [1 .. 20000] + n
commands :: [(String, String -> Int)]
commands = [("add", busy . length), ("browse", busy . length), ("clear", busy . length),
            ("diff", busy . length), ("edit", busy . length), ("fetch", busy . length),
            ("grep", busy . length), ("help", busy . length), ("init", busy . length),
            ("remove", ord . head)]
run :: String -> Int
run name = case filter ((== name) . fst) commands of
  [(_, command)] -> command ""
  _ -> 0
prompt :: String -> Int
prompt line = case line of
  ':' : name -> maybe 0 ($ "") (lookup name commands)
  _ -> 0"#;
    check_parts(source, &[("run", r#"run "remove""#), ("prompt", r#"prompt ":remove""#)]);
}

#[test]
fn only_a_list_is_lengthened_though_length_waits_for_a_function_too() {
    let source = r#"made :: (Int -> Int) -> Int
made f = if length (f 0 `seq` words "a") == 5 then failed else head (words (show (f 1))) `seq` 10 `div` f 2"#;
    check_parts(source, &[("made", "made (const 0)")]);
}

-- The two lists of a pair are not both empty, behind more paths than a run can follow.
module Halves where

import Data.Char (isAlpha, isDigit)

volume :: String -> Maybe (String, String)
volume path = case path of
  c : ':' : d : rest | isAlpha c && isSeparator d -> Just ([c, ':', d], rest)
  c : ':' : rest | isAlpha c || isDigit c -> Just ([c, ':'], rest)
  _ -> Nothing

share :: String -> Maybe (String, String)
share path = case path of
  a : b : '?' : c : rest | all isSeparator [a, b, c] -> volume rest
  a : b : rest | all isSeparator [a, b] -> let (name, more) = break isSeparator rest in Just (a : b : name, more)
  _ -> Nothing

isSeparator :: Char -> Bool
isSeparator c = c `elem` "/\\"

root :: Bool -> String -> (String, String)
root isPlain path
  | isPlain = span (== '/') path
  | otherwise = maybe (maybe ("", path) id (share path)) id (volume path)

-- It drops the separators that it has passed.
lossyRoot :: Bool -> String -> (String, String)
lossyRoot isPlain path
  | isPlain = ("", dropWhile (== '/') path)
  | otherwise = maybe (maybe ("", path) id (share path)) id (volume path)

parts :: (String, String) -> [String]
parts (first, rest) = [first | first /= ""] ++ [rest | rest /= ""]

safeFirstPart, unsafeLossy, unsafeOtherPath :: Bool -> Char -> String -> String
safeFirstPart isPlain c cs = head (parts (root isPlain (c : cs)))
unsafeLossy isPlain c cs = head (parts (lossyRoot isPlain (c : cs)))
unsafeOtherPath isPlain c cs = head (parts (fst (root isPlain (c : cs)), snd (root isPlain cs)))

unsafeSecondPart :: Bool -> Char -> String -> Char
unsafeSecondPart isPlain c cs = head (snd (root isPlain (c : cs)))

-- Each list is empty for one side of the choice, and the two calls may take different sides.
unsafeTwoChoices :: Char -> String -> String
unsafeTwoChoices c cs = head (parts (fst (either (c : cs)), snd (either (c : cs))))
  where either path = (path, "") ? root False path

-- The pair is a different one if a test on the way has another answer.
unsafeOtherFlag :: Bool -> Char -> String -> String
unsafeOtherFlag isPlain c cs = head (parts (fst (root isPlain (c : cs)), snd (root (not isPlain) (c : cs))))

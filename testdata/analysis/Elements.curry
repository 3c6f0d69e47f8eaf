-- One call shows that some element has a property, and another relies on it.
module Elements where

import Data.Either (isLeft, isRight, lefts, rights)
import Data.List (find, sum)
import Data.Maybe (catMaybes, isJust)

safeLefts :: [Either String Int] -> Either String [Int]
safeLefts es = if any isLeft es then Left (head (lefts es)) else Right (rights es)

unsafeRights :: [Either String Int] -> Int
unsafeRights es = if any isLeft es then head (rights es) else 0

safeNotAll :: [Either String Int] -> String
safeNotAll es = if all isRight es then "" else head (lefts es)

unsafeOtherList :: [Either String Int] -> [Either String Int] -> String
unsafeOtherList es fs = if any isLeft es then head (lefts fs) else ""

safeParsed :: (String -> Either String a) -> [String] -> Either String [a]
safeParsed parse texts =
  let results = map parse texts
  in if any isLeft results then Left $ head $ lefts results else Right $ rights results

-- `parse` may choose, so the two lists may differ.
unsafeParsedTwice :: (String -> Either String a) -> [String] -> String
unsafeParsedTwice parse texts =
  if any isLeft (map parse texts) then head (lefts (map parse texts)) else ""

safeFilter :: [Int] -> Int
safeFilter ns = if any (> 0) ns then head (filter (> 0) ns) else 0

unsafeStricterFilter :: [Int] -> Int
unsafeStricterFilter ns = if any (> 0) ns then head (filter (> 1) ns) else 0

unsafeChoosingTest :: [Int] -> Int
unsafeChoosingTest ns = if any coin ns then head (filter coin ns) else 0
  where coin _ = True ? False

safeFind :: [String] -> String
safeFind ws = if any null ws then (\(Just w) -> w) (find null ws) else ""

unsafeFindOther :: [String] -> String
unsafeFindOther ws = if any null ws then (\(Just w) -> w) (find (not . null) ws) else ""

safeCatMaybes :: [Maybe a] -> a -> a
safeCatMaybes ms d = if any isJust ms then head (catMaybes ms) else d

safeFiltered :: [Maybe Int] -> Int
safeFiltered ms = if null (filter isJust ms) then 0 else head (catMaybes ms)

safeMean :: [Int] -> Int
safeMean ns = if any (> 0) ns then sum ns `div` length (filter (> 0) ns) else 0

safeAfterSign :: String -> String
safeAfterSign s = if '=' `elem` s then tail (dropWhile (/= '=') s) else s

unsafeAfterOtherSign :: String -> String
unsafeAfterOtherSign s = if ':' `elem` s then tail (dropWhile (/= '=') s) else s

safeAfterKey :: Int -> [Int] -> [Int]
safeAfterKey key ns = if key `elem` ns then tail (dropWhile (/= key) ns) else ns

unsafeAfterOtherKey :: Int -> Int -> [Int] -> [Int]
unsafeAfterOtherKey key other ns = if key `elem` ns then tail (dropWhile (/= other) ns) else ns

-- What is known of a result shows something of the arguments.
safeReversed :: [Int] -> Int
safeReversed ns = case reverse ns of
  [] -> 0
  _ -> head ns

safeAppended :: [Int] -> [Int] -> Int
safeAppended ms ns = if null (ms ++ ns) then 0 else if null ms then head ns else head ms

unsafeAppended :: [Int] -> [Int] -> Int
unsafeAppended ms ns = if null (ms ++ ns) then 0 else head ns

-- It returns `True` or nothing, which says something only if it is evaluated.
insist :: [Int] -> Bool
insist [] = error "none is positive"
insist (n : ns) = n > 0 || insist ns

safeInsisted :: [Int] -> Int
safeInsisted ns = if insist ns then head (filter (> 0) ns) else 0

unsafeNeverAsked :: [Int] -> Int
unsafeNeverAsked ns = if null ns || null (pad ns (insist ns)) then 0 else head (filter (> 0) ns)
  where
    pad [] _ = []
    pad (_ : rest) b = b : pad rest b

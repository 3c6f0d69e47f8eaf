-- One call tests a list, and another relies on the answer.
module Pairs where

import Data.Char (isDigit, isAlphaNum)
import Data.List (partition)

safeFirstOdd, unsafeOtherTest, unsafeOtherList, unsafeTestByChance :: [Int] -> Int
safeFirstOdd ns = if any odd ns then head (filter odd ns) else 0
unsafeOtherTest ns = if any odd ns then head (filter even ns) else 0
unsafeOtherList ns = if any odd ns then head (filter odd (drop 1 ns)) else 0
unsafeTestByChance ns = if any perhaps ns then head (filter perhaps ns) else 0
 where perhaps n = odd (n ? n + 1)

unsafeGivenTest :: (a -> Bool) -> [a] -> [a]
unsafeGivenTest test xs = if any test xs then tail (filter test xs) else []

safeValue, unsafeKey, unsafeForNoSign :: String -> String
safeValue line = if '=' `elem` line then tail (snd (break (== '=') line)) else ""
unsafeKey line = if '=' `elem` line then tail (fst (break (== '=') line)) else ""
unsafeForNoSign line = if all (== '=') line then tail (snd (break (== '=') line)) else ""

safeOneSide :: Int -> [Int] -> Int
safeOneSide n ns = case partition odd (n : ns) of (odds, evens) -> if null odds then head evens else 0

unsafeNoSide :: [Int] -> Int
unsafeNoSide ns = case partition odd ns of (odds, evens) -> if null odds then head evens else 0

present :: Maybe a -> a
present (Just x) = x

safeDefined, unsafeAmongValues :: String -> [(String, String)] -> String
safeDefined key pairs = if key `elem` map fst pairs then present (lookup key pairs) else ""
unsafeAmongValues key pairs = if key `elem` map snd pairs then present (lookup key pairs) else ""

-- Its recursive call is about another list than the rest.
someOdd :: [Int] -> Bool
someOdd []       = False
someOdd (n : ns) = odd n || someOdd (map (+ 1) ns)

unsafeShifted :: [Int] -> Int
unsafeShifted ns = if someOdd ns then head (filter odd ns) else 0

safeCount, unsafeEmptyText, unsafeLetters :: String -> Int
safeCount s = if not (null s) && all isDigit s then read s else 0
unsafeEmptyText s = if all isDigit s then read s else 0
unsafeLetters s = if not (null s) && all isAlphaNum s then read s else 0

safeShownAndRead, unsafeShownWithMore, safeWrittenOut, unsafeFailingNumber :: Int -> Int
safeShownAndRead n = read (show n)
unsafeShownWithMore n = read (show n ++ "x")
safeWrittenOut n = n + read "120"
unsafeFailingNumber n = read (show (1 `div` n))

unsafeOtherType :: Int -> Bool
unsafeOtherType n = read (show n)

columns :: String -> [String]
columns external

columns'post :: String -> [String] -> Bool
columns'post _ found = length found >= 2

safeSecondColumn, unsafeThirdColumn, unsafeBrokenPromise :: String -> String
safeSecondColumn row = columns row !! 1
unsafeThirdColumn row = columns row !! 2
unsafeBrokenPromise row = head (cells row)

cells :: String -> [String]
cells = words

cells'post :: String -> [String] -> Bool
cells'post _ found = not (null found)

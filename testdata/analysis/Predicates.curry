-- A guard proves what its definition shows, however it is spelled.
module Predicates where

import Data.Char (digitToInt)
import Data.List (find, isPrefixOf, last, maximum, partition)
import Data.Maybe (isJust, isNothing)

fromJust :: Maybe a -> a
fromJust (Just x) = x

safePrefix :: String -> String
safePrefix s = if "--" `isPrefixOf` s then tail (tail s) else s

unsafePrefix :: String -> String
unsafePrefix s = if "-" `isPrefixOf` s then tail (tail s) else s

safeElem :: Int -> [Int] -> Int
safeElem x xs = if x `elem` xs then maximum xs else x

unsafeNotElem :: Int -> [Int] -> Int
unsafeNotElem x xs = if x `notElem` xs then maximum xs else x

safeAll :: [[Int]] -> [Int]
safeAll xss = if all (not . null) xss then map head xss else []

safeAny :: [[Int]] -> [Int]
safeAny xss = if any null xss then [] else map last xss

unsafeAny :: [[Int]] -> [Int]
unsafeAny xss = if any (not . null) xss then map head xss else []

unsafeOtherList :: [[Int]] -> [[Int]] -> [Int]
unsafeOtherList xss yss = if all (not . null) xss then map head yss else []

safeColumns :: [[a]] -> [[a]]
safeColumns rows | null rows || any null rows = []
                 | otherwise = map head rows : safeColumns (map tail rows)

safeAllJust :: [Maybe Int] -> [Int]
safeAllJust ms = if all isJust ms then map fromJust ms else []

safeTakeWhile :: [[Int]] -> [Int]
safeTakeWhile = map head . takeWhile (/= [])

unsafeDropWhile :: [[Int]] -> [Int]
unsafeDropWhile = map head . dropWhile null

safeFirstAfterDrop :: [[Int]] -> Int
safeFirstAfterDrop xss = case dropWhile null xss of
  []     -> 0
  xs : _ -> head xs

safePartition :: [Maybe Int] -> [Int]
safePartition ms = let (_, good) = partition isNothing ms in map fromJust good

unsafePartition :: [Maybe Int] -> [Int]
unsafePartition ms = let (bad, _) = partition isNothing ms in map fromJust bad

safeFound :: [[Int]] -> Int
safeFound xss = maybe 0 head (find (not . null) xss)

safeSameLookup :: String -> [(String, Int)] -> Int
safeSameLookup k ps = if isJust (lookup k ps) then fromJust (lookup k ps) else 0

unsafeOtherKey :: String -> String -> [(String, Int)] -> Int
unsafeOtherKey k l ps = if isJust (lookup k ps) then fromJust (lookup l ps) else 0

safeSameCall :: String -> String
safeSameCall s = if null (words s) then "" else head (words s)

someOf :: [a] -> [a]
someOf []       = []
someOf (x : xs) = (x : someOf xs) ? someOf xs

unsafeSameChoice :: [Int] -> Int
unsafeSameChoice xs = if null (someOf xs) then 0 else head (someOf xs)

unsafeUnknownPredicate :: (Int -> Bool) -> [Int] -> Int
unsafeUnknownPredicate p xs = if null (filter p xs) then 0 else head (filter p xs)

safeShared :: (Int -> Bool) -> [Int] -> Int
safeShared p xs = let ys = filter p xs in if null ys then 0 else head ys

data Light = Red | Amber | Green
 deriving (Eq, Ord)

safeByEquality :: Light -> Int
safeByEquality l | l == Red   = 0
                 | l == Amber = 1
                 | l == Green = 2

safeByOrder :: Light -> Int
safeByOrder l | l < Amber  = 0
              | l >= Amber = 1

unsafeByOrder :: Light -> Int
unsafeByOrder l | l < Amber = 0
                | l > Amber = 1

safeNotNothing :: Maybe Int -> Int
safeNotNothing m = if m /= Nothing then fromJust m else 0

safeCompare :: [Int] -> Int
safeCompare xs = case compare (length xs) 1 of
  LT -> 0
  EQ -> head xs
  GT -> xs !! 1

safeDigit :: Char -> String
safeDigit c = if isDigit c then ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j"] !! digitToInt c
                           else ""

safeOneOf :: Char -> Int
safeOneOf c | c `elem` "+-" = sign c
            | otherwise     = 0
 where sign '+' = 1
       sign '-' = -1

unsafeOneOf :: Char -> Int
unsafeOneOf c | c `elem` "+-," = sign c
              | otherwise      = 0
 where sign '+' = 1
       sign '-' = -1

safeManyGuards :: [Int] -> [Int] -> [Int] -> Int -> Int
safeManyGuards xs ys zs n
  | n > 9 && null xs  = 0
  | n > 8 && null ys  = 1
  | n < 0 || null zs  = 2
  | n == 3 && null xs = 3
  | n == 4 && null ys = 4
  | null xs || n == 5 = 5
  | otherwise         = head xs + head zs

data Letter = A | B | C | D | E | F | G | H | I | J | K | L | M | N | O | P | Q | R | S | T
 deriving Eq

safeManyConstructors :: Letter -> Letter
safeManyConstructors l = if l == T then A else after l
 where after x = case x of { A -> B; B -> C; C -> D; D -> E; E -> F; F -> G; G -> H; H -> I; I -> J
                           ; J -> K; K -> L; L -> M; M -> N; N -> O; O -> P; P -> Q; Q -> R; R -> S
                           ; S -> T }

unsafeManyConstructors :: Letter -> Int
unsafeManyConstructors l = if l == T then 0 else case l of { A -> 1; B -> 2; C -> 3; S -> 4 }

-- Each operation has the condition that a person would write for it.
module Conditions where

import Data.List (last, maximum)

fromJust :: Maybe a -> a
fromJust (Just x) = x

factorial :: Int -> Int
factorial n | n == 0 = 1
            | n > 0  = n * factorial (n - 1)

choose :: Int -> Int -> Int
choose n k = factorial n + factorial k + factorial (n - k)

ratio :: Int -> Int -> Int
ratio a b = a `div` b

nth :: [a] -> Int -> a
nth (x : xs) i | i == 0 = x
               | i > 0  = nth xs (i - 1)

next :: [a] -> Int -> a
next xs i = xs !! (i + 1)

mean :: [Int] -> Int
mean xs = foldr (+) 0 xs `div` length xs

third :: [a] -> a
third (_ : _ : x : _) = x

only :: [a] -> a
only [x] = x

pairUp :: [a] -> [b] -> [(a, b)]
pairUp []       []       = []
pairUp (x : xs) (y : ys) = (x, y) : pairUp xs ys

takeExactly :: Int -> [a] -> [a]
takeExactly n xs = if n <= 0 then [] else head xs : takeExactly (n - 1) (tail xs)

heads :: [[a]] -> [a]
heads xss = map head xss

widest :: [[Int]] -> Int
widest xss = maximum (map last xss)

headsIf :: Bool -> [[a]] -> [a]
headsIf wanted xss = if wanted then map head xss else []

values :: [(String, Maybe Int)] -> [Int]
values ps = [fromJust m | (_, m) <- ps]

inverses :: [Int] -> [Int]
inverses ns = map (100 `div`) ns

largest :: Ord a => [a] -> a
largest xs = foldr1 max xs

half :: Int -> Int
half n | even n = n `div` 2

digit :: Char -> Int
digit c | isDigit c = ord c - ord '0'

root :: Float -> Float
root x = sqrt (x + 2)

area :: (Int, Int) -> Int
area (w, h) | w + h > 0 = w * h

answer :: String -> Bool
answer "yes" = True
answer "no"  = False

data Term = Number Int | Plus Term Term | Hole

value :: Term -> Int
value (Number n) = n
value (Plus a b) = value a + value b

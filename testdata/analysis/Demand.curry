-- What is never demanded does not fail, and proves nothing either.
module Demand where

import Control.Monad (unless, when)
import Data.List (cycle, last)

spin :: a
spin = spin

orElse :: Bool -> a -> a -> a
orElse b x y = if b then y else x

safeOwnCombinator :: [Int] -> Int
safeOwnCombinator xs = orElse (null xs) (head xs) 0

unsafeOwnCombinator :: [Int] -> Int
unsafeOwnCombinator xs = orElse (null xs) 0 (head xs)

safeSpineOnly :: [[Int]] -> Int
safeSpineOnly xss = length (map head xss)

unsafeSpineToo :: [[Int]] -> Int
unsafeSpineToo xss = length (concatMap tail xss)

safeUnusedHalf :: [Int] -> [Int]
safeUnusedHalf xs = map fst (zip xs (repeat (head xs)))

safeFirstOnly :: Int -> Int
safeFirstOnly x = head (x : tail [])

unsafeSecondToo :: Int -> [Int]
unsafeSecondToo x = take 2 (x : tail [])

safeAfterError :: [String] -> IO ()
safeAfterError args = do
  when (null args) (error "no arguments")
  putStrLn (head args)

safeAfterIoError :: [String] -> IO ()
safeAfterIoError args = do
  unless (length args == 2) (ioError (userError "usage"))
  putStrLn (args !! 1)

unsafeBeforeError :: [String] -> IO ()
unsafeBeforeError args = do
  putStrLn (head args)
  when (null args) (error "no arguments")

unsafeActionNotRun :: [String] -> IO ()
unsafeActionNotRun args = when (null args) stop `seq` putStrLn (head args)
 where stop = putStr "" >> error "no arguments"

safeUnusedResult :: IO ()
safeUnusedResult = return (head []) >> putStrLn "done"

-- The rest of the list returns only for positive numbers; its first element always does.
lopsided :: Int -> [Int]
lopsided n = 0 : (if n > 0 then replicate n 0 else spin)

unsafeRestNotForced :: Int -> Int
unsafeRestNotForced n = case lopsided n of _ : _ -> 1 `div` n

positiveOrSpin :: Int -> Int
positiveOrSpin n = if n > 0 then n else spin

ignoring :: Int -> Int -> [a] -> Int
ignoring _ n []       = n
ignoring m n (_ : xs) = ignoring m n xs

unsafeNumberNotForced :: Int -> [Int] -> Int
unsafeNumberNotForced n xs = 1 `div` ignoring (positiveOrSpin n) n xs

safeNumberForced :: Int -> Int
safeNumberForced n = positiveOrSpin n `seq` 1 `div` n

lengthAfter :: [a] -> Int -> Int
lengthAfter xs n = if n > 0 then lengthAfter xs (n - 1) else 0

unsafeTailNotForced :: [Int] -> Int -> Int
unsafeTailNotForced xs n = lengthAfter (safeTail xs) n + head xs
 where safeTail []       = spin
       safeTail (_ : ys) = ys

safeEndless :: Int -> Int
safeEndless n = if n >= 0 then iterate (+ 1) 0 !! n + cycle [1, 2] !! n else 0

unsafeAfterEndless :: Int
unsafeAfterEndless = let ones = 1 : ones in case ones of _ : _ : _ -> head []

unsafeTwoEndless :: Int
unsafeTwoEndless = case (1 : spin, 1 : 2 : spin) of
  (xs, ys) -> if null (zip xs ys) then 0 else head []

safeFibonacci :: Int -> [Int]
safeFibonacci n = take n fibs
 where fibs = 0 : 1 : zipWith (+) fibs (tail fibs)

unsafeKnot :: Int
unsafeKnot = let pair = (head [], swapped pair) in snd (snd pair)
 where swapped p = (0 :: Int, fst p)

unsafeLateInKnot :: [[Int]]
unsafeLateInKnot = let xss = [1, 2, 3] : map tail xss in take 5 xss

safeNormalForm :: [Int] -> Int
safeNormalForm xs = if null xs then 0 else id $!! last xs

unsafeNormalForm :: Int
unsafeNormalForm = const 0 $!! [head ([] :: [Int])]

safeHeadNormalForm :: Int
safeHeadNormalForm = const 0 $! [head ([] :: [Int])]

safeNeighbours :: [Int] -> Bool
safeNeighbours xs = and (zipWith (<=) xs (tail xs)) || null (zip xs (tail xs))

unsafeNeighbours :: [Int] -> [Int]
unsafeNeighbours xs = zipWith (-) (tail xs) xs

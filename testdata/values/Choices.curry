-- An operation named `yields…` always has a value. One named `lacks…` has a call without any.
module Choices where

import Control.Search.Unsafe (allValues, oneValue)
import Data.List (last, sum)

triangle :: Int -> Int
triangle 0 = 0
triangle n | n > 0 = n + triangle (n - 1)

yieldsTriangle :: [a] -> Int
yieldsTriangle xs = triangle (length xs)

lacksTriangle :: [a] -> Int
lacksTriangle xs = triangle (length xs - 1)

yieldsSign :: Int -> Int
yieldsSign n | n >= 0 = 1
yieldsSign n | n <= 0 = -1

lacksSign :: Int -> Int
lacksSign n | n > 0 = 1
lacksSign n | n < 0 = -1

-- Neither guard holds for NaN.
lacksFloatSign :: Float -> Int
lacksFloatSign x | 0.0 <= x = 1
lacksFloatSign x | x <= 0.0 = -1

yieldsSubsequence :: [a] -> [a]
yieldsSubsequence []       = []
yieldsSubsequence (x : xs) = x : yieldsSubsequence xs
yieldsSubsequence (_ : xs) = yieldsSubsequence xs

yieldsSecondSide :: [Int] -> Int
yieldsSecondSide ns = head ns ? sum ns

-- The second side is no help where the first has ended the program.
lacksAfterAbort :: Int -> Int
lacksAfterAbort n = 1 ? div 1 n

lacksInsideBothSides :: [Int] -> Maybe Int
lacksInsideBothSides ns = Just (head ns) ? Just (last ns)

only :: Bool -> Bool -> Int
only True  True  = 1
only False False = 0

-- One choice serves both uses.
lacksSharedChoice :: () -> Int
lacksSharedChoice _ = let b = True ? False in only True b + only False b

yieldsSeparateChoices :: Int
yieldsSeparateChoices = only True (True ? False) + only False (True ? False)

lacksByChoiceOfCaller :: Bool -> Int
lacksByChoiceOfCaller b = only b True ? only True b

yieldsSplit :: [Int] -> Int
yieldsSplit (front ++ _) = length front

lacksLastElement :: [Int] -> Int
lacksLastElement (_ ++ [n]) = n

lacksEqualHalves :: [Int] -> Int
lacksEqualHalves (ns ++ ns) = length ns

yieldsFromCapsule :: [Int] -> [Int]
yieldsFromCapsule ns = allValues (head ns)

lacksDivisionInCapsule :: Int -> Maybe Int
lacksDivisionInCapsule n = oneValue (mod 3 n)

lacksLibraryError :: [Int] -> Int
lacksLibraryError ns = foldr1 max ns

half :: Int -> Int
half n | m + m =:= n = m where m = anyOf [0 .. abs n]

yieldsClosedGoal :: IO ()
yieldsClosedGoal = print (half 8)

lacksClosedGoal :: IO ()
lacksClosedGoal = print (half 7)

sound :: Int -> Int -> Bool
sound k n | k > 0 = (n `seq` True) ? False

-- The second side is taken for an element that fails, which an unknown element never does.
lacksForFailingElements :: [Int] -> Int
lacksForFailingElements ms = if all (sound 1) ns then 0 else head (filter (const False) ns)
 where ns = map (\m -> head []) ms

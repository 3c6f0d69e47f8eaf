-- Choices, free variables, unification, and what a capsule does not stop.
module Search where

import Control.Search.SetFunctions
import Control.Search.Unsafe (allValues, oneValue)
import Data.IORef

coin :: Int
coin = 0 ? 1

safeSharedChoice :: Int
safeSharedChoice = let c = coin in 1 `div` (c - c + 1)

unsafeSeparateChoices :: Int
unsafeSeparateChoices = 1 `div` (coin - coin + 1)

safeEveryChoice :: Int
safeEveryChoice = head ([1] ? [2, 3]) + [10, 20] !! coin

unsafeOneChoice :: Int
unsafeOneChoice = head ([1] ? [] ? [2])

unsafeChoiceInFunction :: Int
unsafeChoiceInFunction = let pick _ = [] ? [1] in if null (pick ()) then 0 else head (pick ())

safeFreeGuarded :: Int
safeFreeGuarded = let xs free in if null xs then 0 else head xs

safeEqualTerms :: Int -> Bool
safeEqualTerms x = Just [x, 1] =:= Just [x, 1]

unsafeUnequalTerms :: Int -> Bool
unsafeUnequalTerms x = Just [x, 1] =:= Just [1, x]

safeBindsFreeVariable :: [Int] -> [Int]
safeBindsFreeVariable xs | ys =:= reverse xs = ys
 where ys free

unsafeBindsTwice :: Int
unsafeBindsTwice | x =:= 1 & x =:= 2 = x
 where x free

unsafeBoundBefore :: Bool
unsafeBoundBefore | not x && x =:= True = x
 where x free

unsafeOccursInItself :: [Int]
unsafeOccursInItself | xs =:= 1 : xs = xs
 where xs free

safeCaught :: [String] -> IO ()
safeCaught xs = putStrLn (head xs) `catch` \_ -> return ()

unsafeInHandler :: [String] -> IO ()
unsafeInHandler xs = putStrLn (head xs) `catch` \_ -> putStrLn (head xs)

unsafeLeavesCatchLazily :: [String] -> IO ()
unsafeLeavesCatchLazily xs = (return (head xs) `catch` \_ -> return "") >>= putStrLn

safeForcedInCatch :: [String] -> IO ()
safeForcedInCatch xs = ((return $!! head xs) `catch` \_ -> return "") >>= putStrLn

unsafeLeavesCatchByReference :: [String] -> IO ()
unsafeLeavesCatchByReference xs = do
  ref <- newIORef ""
  writeIORef ref (head xs) `catch` \_ -> return ()
  readIORef ref >>= putStrLn

unsafeLeavesCatchByUnknownCode :: (String -> IO String) -> [String] -> IO ()
unsafeLeavesCatchByUnknownCode act xs = (act (head xs) `catch` \_ -> return "") >>= putStrLn

safeDeepInCapsule :: [[Int]] -> [[Int]]
safeDeepInCapsule xss = allValues (map head xss)

unsafeFunctionInData :: [Int]
unsafeFunctionInData = [f [] | Just f <- allValues (Just head)]

unsafeHeldByFunction :: Int
unsafeHeldByFunction = maybe 0 (\f -> f ()) (oneValue (\_ -> head []))

unsafeActionLeavesCapsule :: IO ()
unsafeActionLeavesCapsule = sequence_ (allValues (getLine >>= putChar . head))

unsafeArgumentOfSetFunction :: [Int] -> Bool
unsafeArgumentOfSetFunction xs = isEmpty (set1 head (tail xs))

safeCheckedSet :: [Int] -> [Int]
safeCheckedSet xs = sortValues (set1 anyOf xs)

unsafeOverlappingRules :: Int -> Int
unsafeOverlappingRules n | n >= 0 = n
unsafeOverlappingRules n | n < 0  = 0

safeSameSearch :: [Int] -> Int
safeSameSearch xs = let ys = allValues (anyOf xs) in if null ys then 0 else head ys

unsafeChoiceThroughIdentity :: [Int -> [Int]] -> Int
unsafeChoiceThroughIdentity fs =
  if null (concatMap (flip id 1) fs) then 0 else head (concatMap (flip id 1) fs)

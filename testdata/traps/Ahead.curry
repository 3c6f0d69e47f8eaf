-- What the prover learns by evaluating ahead of need must not outlive the attempt.
module Ahead where

import Data.List (nub, sort)
import System.IO.Unsafe (spawnConstraint, unsafePerformIO)

ignore :: Int -> a -> Int
ignore fuel x = if fuel > 0 then ignore (fuel - 1) x else 0

natural :: Int -> Int
natural n | n >= 0 = n

-- The `catch` never runs, so it stops nothing.
unsafeCaughtTooEarly :: Int -> Int
unsafeCaughtTooEarly fuel = ignore fuel guarded + coin
 where coin    = 1 ? failed
       guarded = unsafePerformIO (catch (coin `seq` return ()) ioError)

behead :: [a] -> [a]
behead xs = case xs of { [] -> error "nothing"; _ : ys -> ys }

evens :: [Int] -> [Int]
evens []       = []
evens (n : ns) = if n `mod` 2 == 0 then n : evens ns else evens ns

parts :: Bool -> [Int] -> ([Int], Int)
parts ready ns = if ready then (evens (behead ns), 0) else parts True ns

-- The list is never forced, so its length says nothing of the argument's.
unsafeMeasuredOnThreePaths :: Int -> Bool -> Int -> [Int] -> IO Int
unsafeMeasuredOnThreePaths way ready fuel ns = case parts ready ns of
  (rest, _) -> do
    if way > 0 then return $! ignore 2 rest
      else if way < 0 then return $! ignore fuel rest else return $! mod 5 (1 + ignore fuel rest)
    ignore (fuel + 40) rest `seq` return (mod 7 (length ns))

stub :: Int -> [Int]
stub n = if n < 0 then error "below zero" else if n == 0 then [] else 0 : error "unwritten"

nested :: [a] -> Int -> (([Int], Int), Int)
nested xs n = ((stub n, 0), case xs of { [] -> 1; _ : ys -> snd (nested ys n) })

-- A length that holds on one path is not to be found on the other.
unsafeFieldsOfAnotherPath :: Bool -> [Int] -> Int -> Int -> Int
unsafeFieldsOfAnotherPath look xs fuel n = case nested xs n of
  (pair, _) | look      -> case pair of (ys, _) -> ignore fuel ys `seq` natural n
            | n >= 0    -> case pair of (_, m) -> natural (n + m)
            | otherwise -> 1

data Stack a = Bottom | On a (Stack a)
data Sheet = Blank | Line (Stack Int) (Stack [Int]) Sheet

sheet :: Int -> Sheet
sheet n = if n > 0 then Line (On (-1) Bottom) (On [0 ..] Bottom) (sheet (n - 1)) else Blank

-- An integer that shares a shape with a list may still be negative.
unsafeBesideAList :: Int -> Int
unsafeBesideAList n = case sheet n of
  Line _ _ (Line (On m _) _ _) -> natural m
  _                            -> 0

yes :: Bool -> Int
yes True = 1

slowHead :: Int -> [Int] -> Int
slowHead fuel ns = if fuel > 0 then slowHead (fuel - 1) ns else head ns

wide :: [Int] -> Bool -> Bool -> Bool -> Bool -> Bool -> Bool -> Bool -> Bool -> Bool -> Int -> Int
wide ns a b c d e f g h i size =
  yes a + yes b + yes c + yes d + yes e + yes f + yes g + yes h + yes i
    + slowHead (length (nub (sort [1 .. size]))) ns

unfinished :: Bool -> Bool -> [Int]
unfinished True now = if now then 0 : error "unwritten" else unfinished True True

-- A test on a value that never returns is neither true nor false, and the next one still counts.
unsafeNeitherTrueNorFalse :: Bool -> Int
unsafeNeitherTrueNorFalse now = case unfinished True now of
  _ : ns -> wide ns True True False True True True True True True 1
  []     -> 0

-- The constraint waits for ever, and the rest goes on.
unsafeBehindAWaitingConstraint :: Maybe Int -> Int
unsafeBehindAWaitingConstraint m =
  spawnConstraint (ensureNotFree start `seq` maybe (error "none") (const True) m) (just m)
 where start :: ()
       start free
       just (Just n) = n

toggle :: Bool -> Bool
toggle False = True
toggle True  = False

-- The equation is solved after the guard, when its variable is bound.
unsafeSolvedLate :: Bool
unsafeSolvedLate | spawnConstraint (ensureNotFree b `seq` (a =:= False)) True = toggle a `seq` toggle b
 where a, b free

safeIgnored :: Int -> Int
safeIgnored fuel = ignore fuel (head [])

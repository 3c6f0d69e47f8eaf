--- The API of the library's `Test.Prop`, which only declares properties, with definitions that
--- decide them. `cargo xtask properties` puts it in that module's place.
module Test.Prop where

import Control.Search.Unsafe (allValues, isFail)
import Data.List (delete)

infix 1 `is`, `isAlways`, `isEventually`, `returns`, -=-, <~>, ~>, <~, <~~>, #
infixr 0 ==>

--- A property is `Vacuous` where its premise is false.
data Prop = Holds | Vacuous | Falsified

decide :: Bool -> Prop
decide holds = if holds then Holds else Falsified

(-=-), (<~>), (~>), (<~), (<~~>) :: (Eq a, Show a) => a -> a -> Prop
x -=- y = case (allValues x, allValues y) of
  ([left], [right]) -> decide (left == right)
  _                 -> Falsified
x <~> y = decide (x `covers` y && y `covers` x)
x ~> y = decide (x `covers` y)
x <~ y = y ~> x
x <~~> y = decide (length lefts == length rights && null (foldr delete lefts rights))
  where lefts  = allValues x
        rights = allValues y

--- Searches no further than needed, so the first may have infinitely many values.
covers :: Eq a => a -> a -> Bool
covers x y = all (\value -> not (isFail (solve (x == value)))) (allValues y)

(#) :: (Eq a, Show a) => a -> Int -> Prop
x # count = decide (length (distinct (allValues x)) == count)
  where distinct []       = []
        distinct (y : ys) = y : distinct (filter (/= y) ys)

(==>) :: Bool -> Prop -> Prop
premise ==> property = if True `elem` allValues premise then property else Vacuous

is, isAlways, isEventually :: Show a => a -> (a -> Bool) -> Prop
x `is` test = decide (map test (allValues x) == [True])
x `isAlways` test = always (test x)
x `isEventually` test = eventually (test x)

always, eventually :: Bool -> Prop
always x = decide (not (null values) && and values)
  where values = allValues x
eventually x = successful (solve x)

failing, successful, deterministic :: Show a => a -> Prop
failing x = decide (isFail x)
successful x = decide (not (isFail x))
deterministic x = decide (length (allValues x) == 1)

returns :: (Eq a, Show a) => IO a -> a -> IO Prop
action `returns` expected = fmap (-=- expected) action

solutionOf :: Data a => (a -> Bool) -> a
solutionOf test = test x &> x
  where x free

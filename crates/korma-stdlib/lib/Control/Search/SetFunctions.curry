-- | Set functions (Antoy and Hanus, PPDP 2009). `set1 f x` collects the choices that `f` makes,
--   while the choices and failures of `x` stay outside. As in PAKCS, the arguments are fully
--   evaluated first, and a value that is found twice is kept twice.
module Control.Search.SetFunctions
  ( Values, set0, set1, set2, set3, set4, set5, set6, set7
  , isEmpty, notEmpty, valueOf
  , chooseValue, choose, selectValue, select, getSomeValue, getSome
  , mapValues, filterValues, foldValues, minValue, minValueBy, maxValue, maxValueBy
  , sortValues, sortValuesBy, values2list, printValues
  ) where

import Control.Search.Unsafe (allValues, oneValue)
import Data.List (delete, maximum, maximumBy, minimum, minimumBy, sortBy)
import Data.Maybe (isJust, isNothing, listToMaybe)

-- The first value stands apart, so that asking for it does not search for all the others.
-- | A multiset of values.
data Values a = Values (Maybe a) [a]

-- | The values of an operation without arguments.
set0 :: r -> Values r
set0 f = Values (oneValue f) (allValues f)

-- | The values of an operation on one argument.
set1 :: (a -> r) -> a -> Values r
set1 f a = groundNormalForm a `seq` set0 (f a)

-- | The values of an operation on two arguments.
set2 :: (a -> b -> r) -> a -> b -> Values r
set2 f a b = set1 (\_ -> f a b) (a, b)

-- | The values of an operation on three arguments.
set3 :: (a -> b -> c -> r) -> a -> b -> c -> Values r
set3 f a b c = set1 (\_ -> f a b c) (a, b, c)

-- | The values of an operation on four arguments.
set4 :: (a -> b -> c -> d -> r) -> a -> b -> c -> d -> Values r
set4 f a b c d = set1 (\_ -> f a b c d) (a, b, c, d)

-- | The values of an operation on five arguments.
set5 :: (a -> b -> c -> d -> e -> r) -> a -> b -> c -> d -> e -> Values r
set5 f a b c d e = set1 (\_ -> f a b c d e) (a, b, c, d, e)

-- | The values of an operation on six arguments.
set6 :: (a -> b -> c -> d -> e -> g -> r) -> a -> b -> c -> d -> e -> g -> Values r
set6 f a b c d e g = set1 (\_ -> f a b c d e g) (a, b, c, d, e, g)

-- | The values of an operation on seven arguments.
set7 :: (a -> b -> c -> d -> e -> g -> h -> r) -> a -> b -> c -> d -> e -> g -> h -> Values r
set7 f a b c d e g h = set1 (\_ -> f a b c d e g h) (a, b, c, d, e, g, h)

-- | Is there no value? Searches for one at most.
isEmpty :: Values a -> Bool
isEmpty (Values first _) = isNothing first

-- | Is there a value? Searches for one at most.
notEmpty :: Values a -> Bool
notEmpty (Values first _) = isJust first

-- | Is this one of the values?
valueOf :: Eq a => a -> Values a -> Bool
valueOf x (Values _ xs) = elem x xs

-- | Has each of the values. Fails if there is none.
chooseValue :: Eq a => Values a -> a
chooseValue (Values _ xs) = anyOf xs

-- | Has each of the values, paired with the others. Fails if there is none.
choose :: Eq a => Values a -> (a, Values a)
choose (Values _ xs) = let chosen = anyOf xs in (chosen, fromList (delete chosen xs))

-- | The value that is found first. Fails if there is none.
selectValue :: Values a -> a
selectValue (Values (Just first) _) = first

-- | The value that is found first, and the others. Fails if there is none.
select :: Values a -> (a, Values a)
select (Values _ (first : others)) = (first, fromList others)

-- | The value that is found first, if there is one.
getSomeValue :: Values a -> IO (Maybe a)
getSomeValue (Values first _) = return first

-- | The value that is found first, and the others, if there is one.
getSome :: Values a -> IO (Maybe (a, Values a))
getSome (Values _ xs) = fcase xs of
  []             -> return Nothing
  first : others -> return (Just (first, fromList others))

-- | The function's result for each value.
mapValues :: (a -> b) -> Values a -> Values b
mapValues f (Values first xs) = Values (fmap f first) (map f xs)

-- | The values that pass the test.
filterValues :: (a -> Bool) -> Values a -> Values a
filterValues p (Values _ xs) = fromList (filter p xs)

-- | Combines the values with an operation to which their order should not matter.
foldValues :: (a -> a -> a) -> a -> Values a -> a
foldValues f end (Values _ xs) = foldr f end xs

-- | The least value. Fails if there is none.
minValue :: Ord a => Values a -> a
minValue (Values _ xs) = minimum xs

-- | The least value by a comparison. Fails if there is none.
minValueBy :: (a -> a -> Ordering) -> Values a -> a
minValueBy comparison (Values _ xs) = minimumBy comparison xs

-- | The greatest value. Fails if there is none.
maxValue :: Ord a => Values a -> a
maxValue (Values _ xs) = maximum xs

-- | The greatest value by a comparison. Fails if there is none.
maxValueBy :: (a -> a -> Ordering) -> Values a -> a
maxValueBy comparison (Values _ xs) = maximumBy comparison xs

-- | The values in ascending order.
sortValues :: Ord a => Values a -> [a]
sortValues = sortValuesBy (<=)

-- | The values in the order of a less-or-equal test.
sortValuesBy :: (a -> a -> Bool) -> Values a -> [a]
sortValuesBy inOrder (Values _ xs) = sortBy inOrder xs

-- | The values in the order in which they are found.
values2list :: Values a -> IO [a]
values2list values = return (case values of Values _ xs -> xs)

-- | Prints each value on a line.
printValues :: Show a => Values a -> IO ()
printValues values = values2list values >>= mapM_ print

fromList :: [a] -> Values a
fromList xs = Values (listToMaybe xs) xs

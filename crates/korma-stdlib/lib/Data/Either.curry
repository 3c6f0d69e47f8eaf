-- | Tests and selectors for `Either`.
module Data.Either
  ( Either (..), either, isLeft, isRight, fromLeft, fromRight, lefts, rights, partitionEithers
  ) where

-- | Is it a `Left`?
isLeft :: Either a b -> Bool
isLeft (Left _)  = True
isLeft (Right _) = False

-- | Is it a `Right`?
isRight :: Either a b -> Bool
isRight (Left _)  = False
isRight (Right _) = True

-- | What a `Left` holds. Fails on a `Right`.
fromLeft :: Either a b -> a
fromLeft (Left x) = x

-- | What a `Right` holds. Fails on a `Left`.
fromRight :: Either a b -> b
fromRight (Right y) = y

-- | What the `Left` elements hold.
lefts :: [Either a b] -> [a]
lefts []               = []
lefts (Left x : rest)  = x : lefts rest
lefts (Right _ : rest) = lefts rest

-- | What the `Right` elements hold.
rights :: [Either a b] -> [b]
rights []               = []
rights (Left _ : rest)  = rights rest
rights (Right y : rest) = y : rights rest

-- | `lefts` and `rights` at once. Goes through the whole list before it gives either.
partitionEithers :: [Either a b] -> ([a], [b])
partitionEithers = go
  where go []               = ([], [])
        go (Left x : rest)  = case go rest of (xs, ys) -> (x : xs, ys)
        go (Right y : rest) = case go rest of (xs, ys) -> (xs, y : ys)

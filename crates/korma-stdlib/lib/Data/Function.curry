-- | Two ways to build a function from others.
module Data.Function (fix, on) where

-- | The value that results from feeding a function its own result.
fix :: (a -> a) -> a
fix f = result
  where result = f result

-- | Combines two values by a key of each, as in ``(<=) `on` length``.
on :: (b -> b -> c) -> (a -> b) -> a -> a -> c
on combine key x y = combine (key x) (key y)

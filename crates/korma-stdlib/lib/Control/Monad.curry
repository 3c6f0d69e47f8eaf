-- | More operations on monads: conditions, loops and composition.
module Control.Monad
  ( Functor (..), Applicative (..), Monad (..)
  , (>=>), (<=<), join, void, liftM3, when, unless
  , forever, replicateM, replicateM_
  , forM, forM_, filterM, foldM, foldM_, zipWithM, zipWithM_, mapAndUnzipM
  ) where

import Control.Applicative (sequenceA, sequenceA_, when)

infixr 1 >=>, <=<

-- | Feeds the result of the left function's computation to the right function.
(>=>) :: Monad m => (a -> m b) -> (b -> m c) -> a -> m c
first >=> next = \x -> first x >>= next

-- | `>=>`, written from right to left.
(<=<) :: Monad m => (b -> m c) -> (a -> m b) -> a -> m c
(<=<) = \next first -> first >=> next

-- | Runs a computation, and then the one that it gives.
join :: Monad m => m (m a) -> m a
join = \outer -> outer >>= id

-- | The same computation, with `()` as its result.
void :: Functor f => f a -> f ()
void = fmap (\_ -> ())

-- | Runs three computations, and combines their results.
liftM3 :: Monad m => (a -> b -> c -> d) -> m a -> m b -> m c -> m d
liftM3 f first second third = first >>= \x -> liftM2 (f x) second third

-- | Runs a computation only if the condition is `False`.
unless :: Applicative f => Bool -> f () -> f ()
unless condition step = if condition then pure () else step

-- | Runs a computation again and again.
forever :: Applicative f => f a -> f b
forever step = loop
  where loop = step *> loop

-- | Runs a computation `n` times, and lists the results.
replicateM :: Applicative f => Int -> f a -> f [a]
replicateM n step = if n <= 0 then pure [] else liftA2 (:) step (replicateM (n - 1) step)

-- | Runs a computation `n` times, for its effect alone.
replicateM_ :: Applicative f => Int -> f a -> f ()
replicateM_ n step = if n <= 0 then pure () else step *> replicateM_ (n - 1) step

-- | `mapM` with the list first.
forM :: Monad m => [a] -> (a -> m b) -> m [b]
forM = \xs body -> mapM body xs

-- | `mapM_` with the list first.
forM_ :: Monad m => [a] -> (a -> m b) -> m ()
forM_ = \xs body -> mapM_ body xs

-- | The elements for which a computation gives `True`.
filterM :: Applicative f => (a -> f Bool) -> [a] -> f [a]
filterM test = go
  where go []       = pure []
        go (x : xs) = liftA2 (\passed kept -> if passed then x : kept else kept) (test x) (go xs)

-- | `foldl` with a computation at each step.
foldM :: Monad m => (b -> a -> m b) -> b -> [a] -> m b
foldM _    state []       = return state
foldM step state (x : xs) = step state x >>= \next -> foldM step next xs

-- | `foldM`, for its effects alone.
foldM_ :: Monad m => (b -> a -> m b) -> b -> [a] -> m ()
foldM_ step state xs = foldM step state xs >> return ()

-- | Runs a computation for the elements at each position of both lists, and lists the results.
zipWithM :: Applicative f => (a -> b -> f c) -> [a] -> [b] -> f [c]
zipWithM step xs ys = sequenceA (zipWith step xs ys)

-- | `zipWithM`, for its effects alone.
zipWithM_ :: Applicative f => (a -> b -> f c) -> [a] -> [b] -> f ()
zipWithM_ step xs ys = sequenceA_ (zipWith step xs ys)

-- | Runs a computation for each element, and lists the halves of the results apart.
mapAndUnzipM :: Applicative f => (a -> f (b, c)) -> [a] -> f ([b], [c])
mapAndUnzipM step xs = fmap unzip (sequenceA (map step xs))

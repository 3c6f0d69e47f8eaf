-- | More operations on applicative functors.
module Control.Applicative (Applicative (..), liftA, liftA3, sequenceA, sequenceA_, when) where

-- | `fmap`, by way of `pure` and `<*>`.
liftA :: Applicative f => (a -> b) -> f a -> f b
liftA f step = pure f <*> step

-- | Runs three computations, and combines their results.
liftA3 :: Applicative f => (a -> b -> c -> d) -> f a -> f b -> f c -> f d
liftA3 f first second third = liftA2 f first second <*> third

-- | Runs the computations in order, and lists their results.
sequenceA :: Applicative f => [f a] -> f [a]
sequenceA []             = pure []
sequenceA (step : steps) = fmap (:) step <*> sequenceA steps

-- | Runs the computations in order, for their effects alone.
sequenceA_ :: Applicative f => [f a] -> f ()
sequenceA_ = go
  where go []             = pure ()
        go (step : steps) = step *> go steps

-- | Runs a computation only if the condition is `True`.
when :: Applicative f => Bool -> f () -> f ()
when condition step = if condition then step else pure ()

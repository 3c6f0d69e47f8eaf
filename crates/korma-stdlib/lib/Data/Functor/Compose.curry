-- | Two nested functors as one.
module Data.Functor.Compose (Compose (..)) where

-- | A `g` inside an `f`, mapped through both layers.
newtype Compose f g a = Compose { getCompose :: f (g a) }

instance (Functor f, Functor g) => Functor (Compose f g) where
  fmap f (Compose outer) = Compose (fmap (fmap f) outer)

instance (Applicative f, Applicative g) => Applicative (Compose f g) where
  pure x = Compose (pure (pure x))
  Compose function <*> Compose argument = Compose (liftA2 (<*>) function argument)
  liftA2 f (Compose first) (Compose second) = Compose (liftA2 (liftA2 f) first second)

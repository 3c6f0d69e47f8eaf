-- | The monad without an effect.
module Data.Functor.Identity (Identity (..)) where

-- | A plain value, for where a functor or a monad is asked for.
newtype Identity a = Identity { runIdentity :: a }
  deriving (Eq, Ord, Show, Read)

instance Functor Identity where
  fmap f (Identity x) = Identity (f x)

instance Applicative Identity where
  pure = Identity
  Identity f <*> argument = fmap f argument

instance Monad Identity where
  first >>= next = next (runIdentity first)
  return x = Identity x

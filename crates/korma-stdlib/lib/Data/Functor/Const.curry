-- | The functor that has nothing to map.
module Data.Functor.Const (Const (..)) where

-- | Holds an `a` and no `b`, so `fmap` changes only its type.
newtype Const a b = Const { getConst :: a }
  deriving (Eq, Ord, Show, Read)

instance Functor (Const a) where
  fmap _ (Const kept) = Const kept

-- | Wrappers that pick one of the ways in which a type is a monoid.
module Data.Monoid (All (..), Any (..), Sum (..), Product (..), First (..), Last (..)) where

-- | Truth values, joined by `&&`.
newtype All = All { getAll :: Bool }
  deriving (Eq, Ord, Show, Read)

-- | Truth values, joined by `||`.
newtype Any = Any { getAny :: Bool }
  deriving (Eq, Ord, Show, Read)

-- | Numbers, joined by `+`.
newtype Sum a = Sum { getSum :: a }
  deriving (Eq, Ord, Show, Read)

-- | Numbers, joined by `*`.
newtype Product a = Product { getProduct :: a }
  deriving (Eq, Ord, Show, Read)

-- | Optional values, of which the first `Just` wins.
newtype First a = First { getFirst :: Maybe a }
  deriving (Eq, Ord, Show, Read)

-- | Optional values, of which the last `Just` wins.
newtype Last a = Last { getLast :: Maybe a }
  deriving (Eq, Ord, Show, Read)

instance Monoid All where
  mempty = All True
  mappend (All earlier) (All later) = All (earlier && later)

instance Monoid Any where
  mempty = Any False
  mappend (Any earlier) (Any later) = Any (earlier || later)

instance Num a => Monoid (Sum a) where
  mempty = Sum 0
  mappend (Sum earlier) (Sum later) = Sum (earlier + later)

instance Num a => Monoid (Product a) where
  mempty = Product 1
  mappend (Product earlier) (Product later) = Product (earlier * later)

instance Monoid (First a) where
  mempty = First Nothing
  mappend (First earlier) (First later) = First (earlier <|> later)

instance Monoid (Last a) where
  mempty = Last Nothing
  mappend (Last earlier) (Last later) = Last (later <|> earlier)

-- As functors and monads, Sum and Product add nothing to a value, and First and Last act as Maybe.

instance Functor Sum where
  fmap f (Sum n) = Sum (f n)

instance Functor Product where
  fmap f (Product n) = Product (f n)

instance Functor First where
  fmap f (First optional) = First (fmap f optional)

instance Functor Last where
  fmap f (Last optional) = Last (fmap f optional)

instance Applicative Sum where
  pure = Sum
  Sum f <*> argument = fmap f argument

instance Applicative Product where
  pure = Product
  Product f <*> argument = fmap f argument

instance Applicative First where
  pure = \x -> First (Just x)
  First function <*> First argument = First (function <*> argument)

instance Applicative Last where
  pure = \x -> Last (Just x)
  Last function <*> Last argument = Last (function <*> argument)

instance Monad Sum where
  Sum n >>= next = next n

instance Monad Product where
  Product n >>= next = next n

instance Monad First where
  First optional >>= next = First (optional >>= \x -> getFirst (next x))

instance Monad Last where
  Last optional >>= next = Last (optional >>= \x -> getLast (next x))

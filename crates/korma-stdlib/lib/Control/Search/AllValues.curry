-- | Search as an I/O action, since the order of the values is not part of a program's meaning.
module Control.Search.AllValues (getAllValues, getOneValue, getAllFailures) where

import Control.Search.Unsafe (allValues, oneValue)

-- | The values of an expression.
getAllValues :: a -> IO [a]
getAllValues expression = return (allValues expression)

-- | The first value of an expression, if it has one.
getOneValue :: a -> IO (Maybe a)
getOneValue expression = return (oneValue expression)

-- | The values of an expression on which a constraint fails. `False` is no failure.
getAllFailures :: a -> (a -> Bool) -> IO [a]
getAllFailures expression constraint = getAllValues expression >>= failures
  where
    failures []       = return []
    failures (x : xs) = do
      outcome <- getOneValue (constraint x)
      others  <- failures xs
      return (maybe (x : others) (const others) outcome)

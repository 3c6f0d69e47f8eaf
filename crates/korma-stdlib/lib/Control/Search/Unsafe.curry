-- | Search inside an expression. It works on a copy, so the choices it makes are not seen outside,
--   and its result can depend on the order of rules and on what has been evaluated already.
module Control.Search.Unsafe
  ( allValues, oneValue, someValue, isFail, rewriteAll, rewriteSome
  ) where

-- | The values of an expression. Waits for its free variables to be bound.
allValues :: a -> [a]
allValues external

-- | The first value of an expression, if it has one. Waits for its free variables to be bound.
oneValue :: a -> Maybe a
oneValue external

-- | The first value of an expression. Fails if it has none.
someValue :: a -> a
someValue expression = case oneValue expression of
  Just value -> value

-- | Does the expression have no value?
isFail :: a -> Bool
isFail expression = case oneValue expression of
  Just _  -> False
  Nothing -> True

-- | The values that an expression has without binding any of its free variables.
rewriteAll :: a -> [a]
rewriteAll external

-- | The first value that `rewriteAll` would give, if there is one.
rewriteSome :: a -> Maybe a
rewriteSome external

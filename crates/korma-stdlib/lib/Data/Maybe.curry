-- | Tests, selectors and list conversions for `Maybe`.
module Data.Maybe
  ( Maybe (..), maybe, isJust, isNothing, fromJust, fromMaybe
  , maybeToList, listToMaybe, catMaybes, mapMaybe
  ) where

-- | Is there a value?
isJust :: Maybe a -> Bool
isJust Nothing  = False
isJust (Just _) = True

-- | Is the value missing?
isNothing :: Maybe a -> Bool
isNothing Nothing  = True
isNothing (Just _) = False

-- | What a `Just` holds. Calls `error` on `Nothing`.
fromJust :: Maybe a -> a
fromJust Nothing  = error "Data.Maybe.fromJust: there is no value"
fromJust (Just x) = x

-- | What a `Just` holds, or the default for `Nothing`.
fromMaybe :: a -> Maybe a -> a
fromMaybe fallback Nothing  = fallback
fromMaybe _        (Just x) = x

-- | A list of the value, if there is one.
maybeToList :: Maybe a -> [a]
maybeToList Nothing  = []
maybeToList (Just x) = [x]

-- | The first element, if there is one.
listToMaybe :: [a] -> Maybe a
listToMaybe []      = Nothing
listToMaybe (x : _) = Just x

-- | What the `Just` elements hold.
catMaybes :: [Maybe a] -> [a]
catMaybes []               = []
catMaybes (Nothing : rest) = catMaybes rest
catMaybes (Just x : rest)  = x : catMaybes rest

-- | The function's result for each element that has one.
mapMaybe :: (a -> Maybe b) -> [a] -> [b]
mapMaybe f = \xs -> catMaybes (map f xs)

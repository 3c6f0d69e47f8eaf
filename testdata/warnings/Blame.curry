-- Which operation a failure is laid to, and which ones only inherit it.
module Blame (top, careless, heir, throughMap, usesHelpers) where

top :: [a] -> a
top (x:_) = x

careless :: Int
careless = top []

heir :: Int
heir = careless + 1

throughMap :: [Int]
throughMap = twice (map (+ heir)) [1]

twice :: (a -> a) -> a -> a
twice f = f . f

usesHelpers :: Int
usesHelpers = provedHelper [1, 2] + unprovedHelper [1]

provedHelper, unprovedHelper :: [Int] -> Int
provedHelper   xs = top (filter even (reverse xs))
unprovedHelper xs = top (filter even (reverse xs))

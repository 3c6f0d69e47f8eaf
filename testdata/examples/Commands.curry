module Commands where

import Data.List (group, sort)

-- `head` and `tail` are partial, but the guard protects both.
command :: String -> Maybe (String, [String])
command line
  | null parts = Nothing
  | otherwise  = Just (head parts, tail parts)
 where parts = words line

-- No group is empty.
histogram :: [Int] -> [(Int, Int)]
histogram xs = [(head g, length g) | g <- group (sort xs)]

-- Not total: korma infers what it needs, and checks each call.
mean :: [Int] -> Int
mean xs = foldr (+) 0 xs `div` length xs

describe :: [Int] -> String
describe xs = if null xs then "no data" else "mean " ++ show (mean xs)

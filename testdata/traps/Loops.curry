-- What the last turn of a loop shows, and what a function keeps that only rearranges a list.
module Loops where

skip :: (a -> Bool) -> [a] -> [a]
skip _ []       = []
skip p (x : xs) = if p x then skip p xs else x : xs

fields :: (Char -> Bool) -> (Char -> Bool) -> String -> [String]
fields skipped ends s = case skip skipped s of
  []   -> []
  rest -> let (field, more) = break ends rest in field : fields skipped ends more

safeInitials, unsafeOtherEnd, unsafeByChance :: String -> String
safeInitials = map head . fields (== ' ') (== ' ')
unsafeOtherEnd = map head . fields (== ' ') (<= ' ')
unsafeByChance = map head . fields (\c -> c == ' ' && (True ? False)) (== ' ')

-- The test changes from turn to turn.
skipInTurn :: (a -> Bool) -> [a] -> [a]
skipInTurn _ []       = []
skipInTurn p (x : xs) = if p x then skipInTurn (not . p) xs else x : xs

unsafeOtherTurn :: [Int] -> Int
unsafeOtherTurn ns = case skipInTurn (== 0) ns of
  n : _ -> 1 `div` n
  []    -> 0

merge, mergeOnce :: (a -> a -> Bool) -> [a] -> [a] -> [a]
merge _  []       ys       = ys
merge _  (x : xs) []       = x : xs
merge le (x : xs) (y : ys) | le x y    = x : merge le xs (y : ys)
                           | otherwise = y : merge le (x : xs) ys
mergeOnce _  []       ys       = ys
mergeOnce _  (x : xs) []       = x : xs
mergeOnce le (x : xs) (y : ys) | le x y && le y x = x : mergeOnce le xs ys
                               | otherwise        = x : mergeOnce le xs (y : ys)

singles :: [a] -> [[a]]
singles []       = []
singles (x : xs) = [x] : singles xs

joined, joinedOnce :: (a -> a -> Bool) -> [[a]] -> [a]
joined _  []         = []
joined le (xs : xss) = merge le xs (joined le xss)
joinedOnce _  []         = []
joinedOnce le (xs : xss) = mergeOnce le xs (joinedOnce le xss)

ordered, distinct, doubled :: (a -> a -> Bool) -> [a] -> [a]
ordered le xs = joined le (singles xs)
distinct le xs = joinedOnce le (singles xs)
doubled le xs = merge le xs (ordered le xs)

safeGreatest, unsafeGreatestOnce, unsafeBeyond, unsafeLonger :: [Int] -> Int
safeGreatest ns = if null ns then 0 else ordered (<=) ns !! (length ns - 1)
unsafeGreatestOnce ns = if null ns then 0 else distinct (<=) ns !! (length ns - 1)
unsafeBeyond ns = if null ns then 0 else ordered (<=) ns !! length ns
unsafeLonger ns = if null ns then 0 else ns !! (length (doubled (<=) ns) - 1)

safeStillPositive, unsafeNoLongerFirst :: [Int] -> [Int]
safeStillPositive ns = map (div 1) (ordered (<=) (filter (> 0) ns))
unsafeNoLongerFirst ns = [div 1 (head (ordered (<=) (1 : ns)))]

-- A world learns that this list is its own rest.
safeCycle :: Int -> Int
safeCycle n = let ns = n : ns in if null (tail ns) then 0 else filter (>= n) ns !! abs n

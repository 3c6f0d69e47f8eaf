-- What is known of the inside of a value survives recursion.
module Structures where

import Data.List

safeSorted :: Int -> [Int] -> Int
safeSorted x xs = last (sort (xs ++ [x]))

safeMedian :: [Int] -> Int
safeMedian xs = if null xs then 0 else sort xs !! (length xs `div` 2)

unsafeMedian :: [Int] -> Int
unsafeMedian xs = if null xs then 0 else sort (nub xs) !! (length xs `div` 2)

safeGroups :: [Int] -> [(Int, Int)]
safeGroups = map (\g -> (head g, length g)) . group . sort

safeNub :: Int -> [Int] -> Int
safeNub x xs = head (nub (x : xs))

safeScan :: [Int] -> Int
safeScan xs = last (scanl (+) 0 xs) + head (scanr (+) 0 xs)

safeSplit :: String -> String
safeSplit = last . splitOn ", "

safeInsert :: Int -> [Int] -> Int
safeInsert x = minimum . insertBy (<=) x

safeShown :: Int -> Char
safeShown = last . show

safeInits :: [Int] -> [Int]
safeInits = map last . tail . inits

unsafeInits :: [Int] -> [Int]
unsafeInits = map last . inits

unsafeFiltered :: Int -> [Int] -> Int
unsafeFiltered x xs = head (filter even (x : xs))

unsafeZipped :: Int -> [Int] -> (Int, Int)
unsafeZipped x xs = head (zip (x : xs) xs)

safeConcat :: Int -> [Int] -> Int
safeConcat x xs = head (concatMap (\y -> [y, y]) (x : xs))

safeChunks :: [Int] -> [Int]
safeChunks = map head . chunks
 where chunks xs = if null xs then [] else take 3 xs : chunks (drop 3 xs)

safePairs :: [Int] -> [Int]
safePairs xs = [a + b | [a, b] <- ps] ++ map (\[a, b] -> a * b) ps
 where ps = map (\x -> [x, x + 1]) xs

data Tree a = Leaf | Node (Tree a) a (Tree a)

add :: Int -> Tree Int -> Tree Int
add x Leaf = Node Leaf x Leaf
add x (Node l y r) | x < y     = Node (add x l) y r
                   | otherwise = Node l y (add x r)

least :: Tree a -> a
least (Node Leaf x _)             = x
least (Node l@(Node _ _ _) _ _) = least l

safeLeast :: Int -> [Int] -> Int
safeLeast x xs = least (foldr add Leaf (x : xs))

unsafeLeast :: [Int] -> Int
unsafeLeast = least . foldr add Leaf

toList :: Tree a -> [a]
toList Leaf         = []
toList (Node l x r) = toList l ++ x : toList r

safeElementsOfTree :: [Int] -> [Int]
safeElementsOfTree = map (100 `div`) . toList . foldr add Leaf . filter (> 0)

unsafeElementsOfTree :: [Int] -> [Int]
unsafeElementsOfTree = map (100 `div`) . toList . foldr add Leaf . filter (>= 0)

data Expr = Var String | Call String [Expr] | Block [Stmt] | Sugar Expr
data Stmt = Do Expr | Unless Expr Stmt | If Expr (Maybe Stmt)

lower :: Expr -> Expr
lower (Var v)     = Var v
lower (Call f es) = Call f (map lower es)
lower (Block ss)  = Block (map lowerStmt ss)
lower (Sugar e)   = Call "sugar" [lower e]

lowerStmt :: Stmt -> Stmt
lowerStmt (Do e)       = Do (lower e)
lowerStmt (Unless e s) = If (Call "not" [lower e]) (Just (lowerStmt s))
lowerStmt (If e m)     = If (lower e) (fmap lowerStmt m)

cost :: Expr -> Int
cost (Var _)     = 1
cost (Call _ es) = sum (map cost es)
cost (Block ss)  = sum (map costStmt ss)

costStmt :: Stmt -> Int
costStmt (Do e)   = cost e
costStmt (If e m) = cost e + maybe 0 costStmt m

safeLowered :: Expr -> Int
safeLowered = cost . lower

-- It forgets the statement of an `If`.
sloppy :: Stmt -> Stmt
sloppy (Do e)       = Do (lower e)
sloppy (Unless e s) = If (lower e) (Just (sloppy s))
sloppy (If e m)     = If (lower e) m

unsafeLowered :: Stmt -> Int
unsafeLowered = costStmt . sloppy

data Stream = Stream Int Stream | End

safeStream :: Int -> Int
safeStream n = at n (from 0)
 where from i = Stream i (from (i + 1))
       at i (Stream x rest) = if i <= 0 then x else at (i - 1) rest

data Config = Config { paths :: [String], depth :: Int }

safeRecord :: [String] -> String
safeRecord = head . paths . foldl more Config { paths = ["."], depth = 0 }
 where more c p = c { paths = p : paths c, depth = depth c + 1 }

unsafeRecord :: [String] -> String
unsafeRecord = head . paths . foldl more Config { paths = ["."], depth = 0 }
 where more c p = c { paths = if null p then [] else p : paths c }

zipExactly :: [a] -> [b] -> [(a, b)]
zipExactly []       []       = []
zipExactly (x : xs) (y : ys) = (x, y) : zipExactly xs ys

safeSameLength :: [Int] -> [(Int, Int)]
safeSameLength xs = zipExactly (reverse xs) (map negate xs)

safeCheckedLength :: [Int] -> [Int] -> [(Int, Int)]
safeCheckedLength xs ys = if length xs == length ys then zipExactly xs ys else []

unsafeShorter :: [Int] -> [(Int, Int)]
unsafeShorter xs = zipExactly xs (filter odd xs)

-- The result is an unknown list or one with a failure, and the two must not share their fields.
unsafeEitherList :: (Int -> Bool) -> Int -> [Int] -> Int
unsafeEitherList p n ys = abs (last (until (\_ -> p n) (const (0 : ys)) [head []]))

unsafeFieldOfEitherList :: [Int] -> Int
unsafeFieldOfEitherList ys = case until (const (True ? False)) (const ys) [head []] of
  []    -> 0
  z : _ -> abs z

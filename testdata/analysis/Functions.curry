-- Partial functions as values, in containers, monads and dictionaries.
module Functions where

import Control.Monad (forM_, replicateM)
import Data.IORef
import Data.List (last, sortBy)

fromJust :: Maybe a -> a
fromJust (Just x) = x

safeInList :: Int -> [Int]
safeInList x = map ($ [x]) [head, last, length]

unsafeInList :: [Int] -> [Int]
unsafeInList xs = map ($ xs) [length, last]

safeComposedByFold :: [Int] -> [Int] -> Int
safeComposedByFold ns xs = head (foldr (.) (0 :) (map (:) ns) xs)

unsafeComposedByFold :: [Int] -> [Int]
unsafeComposedByFold ns = foldr (.) id (map (const tail) ns) [1, 2, 3, 4, 5, 6, 7, 8]

safeInvariant :: [Int] -> Int
safeInvariant = head . foldl (\stack x -> x + head stack : stack) [0]

unsafeInvariant :: [Int] -> Int
unsafeInvariant = head . foldl (\stack x -> if x > 0 then x : stack else tail stack) [0]

safeComparison :: [Int] -> [[Int]]
safeComparison xs = sortBy (\a b -> head a <= head b) (map (: []) xs)

unsafeInResult :: Int -> (Int, [Int] -> Int)
unsafeInResult n = (n, head)

unsafeGivenAway :: (([Int] -> Int) -> Int) -> Int
unsafeGivenAway use = use head

safeGivenAway :: (([Int] -> Int) -> Int) -> Int
safeGivenAway use = use (\xs -> head (xs ++ [0]))

unsafeThunkGivenAway :: (Int -> Int) -> [Int] -> Int
unsafeThunkGivenAway use xs = use (head xs)

safeInMaybe :: Maybe Int -> Maybe Int
safeInMaybe m = do
  x  <- m
  xs <- Just [x]
  return (head xs)

safeInIO :: IO ()
safeInIO = do
  rows <- replicateM 3 (fmap ('>' :) getLine)
  forM_ rows (putChar . head)

unsafeInIO :: IO ()
unsafeInIO = replicateM 3 getLine >>= mapM_ (putChar . head)

unsafeActionRunTwice :: IO Char
unsafeActionRunTwice = do
  let input = getLine
  first  <- input
  second <- input
  return (if null first then ' ' else head second)

safeAskAgain :: IO Char
safeAskAgain = fmap head ask
 where ask = getLine >>= \line -> if null line then ask else return line

unsafeStored :: IORef [Int] -> IO ()
unsafeStored ref = modifyIORef ref tail

safeStored :: IORef [Int] -> IO ()
safeStored ref = readIORef ref >>= \xs -> if null xs then return () else writeIORef ref (tail xs)

newtype State s a = State { runState :: s -> (a, s) }

instance Functor (State s) where
  fmap f m = m >>= return . f

instance Applicative (State s) where
  pure x = State (\s -> (x, s))
  (<*>)  = ap

instance Monad (State s) where
  m >>= k = State (\s -> let (x, t) = runState m s in runState (k x) t)

push :: a -> State [a] ()
push x = State (\xs -> ((), x : xs))

pop :: State [a] a
pop = State (\xs -> (head xs, tail xs))

safeBalanced :: Int -> State [Int] Int
safeBalanced x = do
  push x
  push x
  a <- pop
  b <- pop
  return (a + b)

unsafeUnbalanced :: Int -> State [Int] Int
unsafeUnbalanced x = do
  push x
  a <- pop
  b <- pop
  return (a + b)

unsafeSupply :: [a] -> [Int]
unsafeSupply xs = fst (runState (mapM (const pop) xs) [1 .. 9])

newtype Parser a = Parser (String -> [(a, String)])

parse :: Parser a -> String -> [(a, String)]
parse (Parser p) = p

instance Functor Parser where
  fmap f p = Parser (\s -> [(f x, t) | (x, t) <- parse p s])

instance Applicative Parser where
  pure x  = Parser (\s -> [(x, s)])
  p <*> q = Parser (\s -> [(f x, u) | (f, t) <- parse p s, (x, u) <- parse q t])

instance Alternative Parser where
  empty   = Parser (const [])
  p <|> q = Parser (\s -> parse p s ++ parse q s)

item :: Parser Char
item = Parser (\s -> [(head s, tail s) | not (null s)])

safeSome :: Parser Char
safeSome = last <$> some item

unsafeMany :: Parser Char
unsafeMany = last <$> many item

class Sized a where
  size, weight :: a -> Int

instance Sized Bool where
  size _      = 1
  weight True = 2

instance Sized a => Sized [a] where
  size   = foldr ((+) . size) 0
  weight = foldr ((+) . weight) 0

safeNestedInstance :: [[Bool]] -> Int
safeNestedInstance = size

safeNestedArguments :: [Int] -> Int
safeNestedArguments ns = weight [[True | _ <- ns]]

unsafeNestedInstance :: [[Bool]] -> Int
unsafeNestedInstance = weight

unsafeContinuation :: Int -> Int
unsafeContinuation n = count n fromJust
 where count m k = if m <= 0 then k (Just 0) else count (m - 1) (\r -> k (keep m r))
       keep m r = if m == 7 then Nothing else r

-- A newtype's constructor does not exist when the program runs.
newtype Wrapped = Wrapped [Int]

unsafeWrappedProvesNothing :: [Int] -> Int
unsafeWrappedProvesNothing xs = case checked of Wrapped _ -> head xs
 where checked = if null xs then error "empty" else Wrapped xs

safeWrappedNotForced :: Int
safeWrappedNotForced = case head [] of Wrapped _ -> 1

unsafeWrappedIsStrict :: Int
unsafeWrappedIsStrict = Wrapped (tail []) `seq` 1

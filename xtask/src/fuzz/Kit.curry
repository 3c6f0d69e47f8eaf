-- What every generated program imports.
module Kit
  ( module Kit, module Line, module Control.Monad, module Control.Search.AllValues
  , module Control.Search.SetFunctions, module Control.Search.Unsafe, module Data.Char
  , module Data.Either, module Data.Function, module Data.IORef, module Data.List
  , module Data.Maybe, module System.IO.Unsafe
  ) where

import Control.Monad (foldM, forM_, join, replicateM, unless, when)
import Control.Search.AllValues (getAllValues, getOneValue)
import Control.Search.SetFunctions
  (chooseValue, foldValues, isEmpty, mapValues, minValue, selectValue, set0, set1, set2, sortValues)
import Control.Search.Unsafe (allValues, isFail, oneValue, someValue)
import Data.Char (digitToInt, intToDigit, toUpper)
import Data.Either
import Data.Function
import Data.IORef
import Data.List
import Data.Maybe
import Line
import System.IO.Unsafe (spawnConstraint, unsafePerformIO)

data Color = Red | Green | Blue
  deriving (Eq, Ord, Show, Enum, Bounded)

data Tree = Leaf | Tip Int | Fork Tree Tree | Bush [Tree]
  deriving (Eq, Ord, Show)

data Shape = Gap | Dot { size :: Int } | Row { size :: Int, items :: [Int] }
  deriving (Eq, Ord, Show)

data Chain a = End a | Link a (Chain a)
  deriving (Eq, Ord, Show)

newtype Wrap a = Wrap a
  deriving (Eq, Ord, Show)

-- Each program gives it instances of its own.
data Liar = Mute | Liar Int
  deriving Show

class Weigh a where
  weigh :: a -> Int
  lighter :: a -> a -> Bool
  lighter x y = weigh x < weigh y

instance Weigh Int where
  weigh = abs

instance Weigh a => Weigh [a] where
  weigh = sum . map weigh
  lighter (x:_) (y:_) = lighter x y

newtype State a = State ([Int] -> (a, [Int]))

runState :: State a -> [Int] -> (a, [Int])
runState (State step) = step

instance Functor State where
  fmap f action = action >>= return . f

instance Applicative State where
  pure x = State (\stack -> (x, stack))
  (<*>) = ap

instance Monad State where
  action >>= next = State (\stack -> let (x, rest) = runState action stack in runState (next x) rest)

push :: Int -> State ()
push x = State (\stack -> ((), x : stack))

pop :: State Int
pop = State (\(x:stack) -> (x, stack))

newtype Parser a = Parser { parse :: String -> [(a, String)] }

instance Functor Parser where
  fmap f parser = Parser (\text -> [(f x, rest) | (x, rest) <- parse parser text])

instance Applicative Parser where
  pure x = Parser (\text -> [(x, text)])
  (<*>) = ap

instance Monad Parser where
  parser >>= next = Parser (concatMap (\(x, rest) -> parse (next x) rest) . parse parser)

instance Alternative Parser where
  empty = Parser (const [])
  first <|> second = Parser (\text -> parse first text ++ parse second text)

satisfy :: (Char -> Bool) -> Parser Char
satisfy test = Parser (\text -> [(c, rest) | c:rest <- [text], test c])

loop :: a
loop = loop

check :: Bool -> a -> a
check True x = x

-- Its one value shows that some number is positive, but only where it is evaluated.
insist :: [Int] -> Bool
insist [] = loop
insist (n:ns) = n > 0 || insist ns

-- The prover must summarise it, and so evaluates its second argument ahead of need.
idle :: Int -> a -> Int
idle n x = if n <= 0 then 0 else idle (n - 1) x

-- Its result reaches the prover as a shape.
relay :: Int -> a -> a
relay n x = if n <= 0 then x else relay (n - 1) x

beside :: [a] -> b -> [b]
beside [] _ = []
beside (_:xs) y = y : beside xs y

leaves :: Tree -> [Int]
leaves Leaf = []
leaves (Tip n) = [n]
leaves (Fork left right) = leaves left ++ leaves right
leaves (Bush trees) = concatMap leaves trees

hasBush :: Tree -> Bool
hasBush tree = case tree of
  Fork left right -> hasBush left || hasBush right
  Bush _ -> True
  _ -> False

prune :: Tree -> Tree
prune tree = case tree of
  Fork left right -> Fork (prune left) (prune right)
  Bush trees -> foldr (Fork . prune) Leaf trees
  _ -> tree

-- Fails on a `Bush` at any depth.
height :: Tree -> Int
height Leaf = 0
height (Tip _) = 1
height (Fork left right) = 1 + max (height left) (height right)

links :: Chain a -> [a]
links (End x) = [x]
links (Link x rest) = x : links rest

-- The second drops one of two equal elements.
mergeSort, lossySort :: (a -> a -> Bool) -> [a] -> [a]
mergeSort le xs = mergeAll le (singles xs)
lossySort le xs = mergeAllOnce le (singles xs)

singles :: [a] -> [[a]]
singles [] = []
singles (x:xs) = [x] : singles xs

mergeAll, mergeAllOnce :: (a -> a -> Bool) -> [[a]] -> [a]
mergeAll _ [] = []
mergeAll le (xs:xss) = mergeTwo le xs (mergeAll le xss)
mergeAllOnce _ [] = []
mergeAllOnce le (xs:xss) = mergeOnce le xs (mergeAllOnce le xss)

mergeTwo, mergeOnce :: (a -> a -> Bool) -> [a] -> [a] -> [a]
mergeTwo _ [] ys = ys
mergeTwo _ (x:xs) [] = x : xs
mergeTwo le (x:xs) (y:ys) = if le x y then x : mergeTwo le xs (y:ys) else y : mergeTwo le (x:xs) ys
mergeOnce _ [] ys = ys
mergeOnce _ (x:xs) [] = x : xs
mergeOnce le (x:xs) (y:ys) = x : mergeOnce le xs (if le x y == le y x then ys else y:ys)

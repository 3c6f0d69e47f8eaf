-- | The choices of an expression as a tree, and the orders in which to visit one. As in PAKCS, the
--   tree of an expression is just a chain of its values, all computed at once.
module Control.Search.SearchTree
  ( SearchTree (..), someSearchTree, getSearchTree, isDefined
  , searchTreeSize, limitSearchTree, showSearchTree
  , Strategy, dfsStrategy, bfsStrategy, diagStrategy, idsStrategy, idsStrategyWith
  , allValuesWith, allValuesDFS, allValuesBFS, allValuesDiag, allValuesIDS, allValuesIDSwith
  , someValue, someValueWith, getAllValuesWith, printAllValuesWith, printValuesWith
  , ValueSequence, emptyVS, failVS, addVS, (|++|), vsToList
  ) where

import Control.Search.Unsafe (allValues)
import Data.List (diagonal)
import System.IO (hFlush, stdout)

-- Trees -------------------------------------------------------------------------------------------

-- | A result, a dead end, or a choice.
data SearchTree a = Value a | Fail Int | Or (SearchTree a) (SearchTree a)

-- | The tree of an expression. Its shape depends on the order of rules.
someSearchTree :: a -> SearchTree a
someSearchTree = \expression -> case allValues expression of
    []     -> Fail 0
    x : xs -> chain x xs
  where chain x []       = Value x
        chain x (y : ys) = Or (Value x) (chain y ys)

-- | `someSearchTree` as an action.
getSearchTree :: a -> IO (SearchTree a)
getSearchTree expression = return (someSearchTree expression)

-- | Does the expression have a value?
isDefined :: a -> Bool
isDefined expression = not (null (allValues expression))

-- | How many `Value`, `Fail` and `Or` nodes a tree has.
searchTreeSize :: SearchTree a -> (Int, Int, Int)
searchTreeSize tree = fcase tree of
  Value _ -> (1, 0, 0)
  Fail _  -> (0, 1, 0)
  Or _ _  -> let nodes = concat (levels [tree])
             in (length [() | Value _ <- nodes], length [() | Fail _ <- nodes],
                 length [() | Or _ _ <- nodes])

-- | Replaces each choice below the given depth by `Fail (-1)`. The root has depth 0.
limitSearchTree :: Int -> SearchTree a -> SearchTree a
limitSearchTree depth tree = case tree of
  Or left right
    | depth < 0 -> Fail (-1)
    | otherwise -> Or (limitSearchTree (depth - 1) left) (limitSearchTree (depth - 1) right)
  _ -> tree

-- | A drawing with a line for each node: `?` for a choice, `!` for a dead end.
showSearchTree :: Show a => SearchTree a -> String
showSearchTree tree = unlines (draw tree)
  where
    draw (Value x)       = [show x]
    draw (Fail _)        = ["!"]
    draw (Or left right) =
      "?" : hang "\x251C\x2500 " "\x2502  " left ++ hang "\x2514\x2500 " "   " right
    hang hook margin branch = zipWith (++) (hook : repeat margin) (draw branch)

-- The nodes at each depth, from left to right.
levels :: [SearchTree a] -> [[SearchTree a]]
levels []            = []
levels nodes@(_ : _) = nodes : levels (concat [[left, right] | Or left right <- nodes])

-- Strategies --------------------------------------------------------------------------------------

-- | An order in which to visit the values of a tree.
type Strategy a = SearchTree a -> ValueSequence a

-- | Depth first: all of the left branch before the right one.
dfsStrategy :: Strategy a
dfsStrategy tree = before tree EmptyVS
  where before (Value x)       later = ConsVS x later
        before (Fail _)        later = later
        before (Or left right) later = before left (before right later)

-- | Breadth first: all of one level before the next.
bfsStrategy :: Strategy a
bfsStrategy tree = valuesAmong (concat (levels [tree]))

-- | Diagonally through the levels, which reaches deep values early.
diagStrategy :: Strategy a
diagStrategy tree = valuesAmong (diagonal (levels [tree]))

-- | Iterative deepening, to depth 100 at first and twice as deep in each further pass.
idsStrategy :: Strategy a
idsStrategy tree = idsStrategyWith 100 (2 *) tree

-- As in base, depth 0 counts as seen before the first pass, so a tree `Value x` gives nothing.
-- | Iterative deepening, given the first depth and the way from one depth to the next.
idsStrategyWith :: Int -> (Int -> Int) -> Strategy a
idsStrategyWith firstDepth deepen tree = pass 0 firstDepth
  where
    pass seen limit = limit `seq` emit (valuesBetween seen limit tree)
      where emit (Found x rest) = ConsVS x (emit rest)
            emit CutOff         = pass limit (deepen limit)
            emit Exhausted      = EmptyVS

-- The values of one pass. Its end tells whether the tree goes deeper.
data AbortList a = Found a (AbortList a) | CutOff | Exhausted

valuesBetween :: Int -> Int -> SearchTree a -> AbortList a
valuesBetween seen limit tree = walk Exhausted [(0, tree)]
  where
    walk end []                      = end
    walk end ((depth, node) : stack) = case node of
      Value x | depth > seen -> Found x (walk end stack)
      Or left right
        | depth < limit -> walk end ((depth + 1, left) : (depth + 1, right) : stack)
        | otherwise     -> walk CutOff stack
      _ -> walk end stack

valuesAmong :: [SearchTree a] -> ValueSequence a
valuesAmong nodes = foldr ConsVS EmptyVS [x | Value x <- nodes]

-- Searching ---------------------------------------------------------------------------------------

-- | The values of a tree, in the order of a strategy.
allValuesWith :: Strategy a -> SearchTree a -> [a]
allValuesWith strategy tree = vsToList (strategy tree)

-- | The values of a tree, by `dfsStrategy`.
allValuesDFS :: SearchTree a -> [a]
allValuesDFS = allValuesWith dfsStrategy

-- | The values of a tree, by `bfsStrategy`.
allValuesBFS :: SearchTree a -> [a]
allValuesBFS = allValuesWith bfsStrategy

-- | The values of a tree, by `diagStrategy`.
allValuesDiag :: SearchTree a -> [a]
allValuesDiag = allValuesWith diagStrategy

-- | The values of a tree, by `idsStrategy`.
allValuesIDS :: SearchTree a -> [a]
allValuesIDS = allValuesWith idsStrategy

-- | The values of a tree, by `idsStrategyWith`.
allValuesIDSwith :: Int -> (Int -> Int) -> SearchTree a -> [a]
allValuesIDSwith firstDepth deepen = allValuesWith (idsStrategyWith firstDepth deepen)

-- | The value of an expression that `bfsStrategy` finds first. Fails if there is none.
someValue :: a -> a
someValue = someValueWith bfsStrategy

-- | The value of an expression that a strategy finds first. Fails if there is none.
someValueWith :: Strategy a -> a -> a
someValueWith strategy expression = fcase strategy (someSearchTree expression) of
  ConsVS first _ -> first

-- | The values of an expression, in the order of a strategy.
getAllValuesWith :: Strategy a -> a -> IO [a]
getAllValuesWith strategy expression = fmap (allValuesWith strategy) (getSearchTree expression)

-- | Prints each value of an expression on a line.
printAllValuesWith :: Show a => Strategy a -> a -> IO ()
printAllValuesWith strategy expression = getAllValuesWith strategy expression >>= mapM_ print

-- | Prints the values of an expression, and waits for a line of input after each.
printValuesWith :: Show a => Strategy a -> a -> IO ()
printValuesWith strategy expression = getAllValuesWith strategy expression >>= mapM_ offer
  where offer x = putStr (show x) >> hFlush stdout >> getLine

-- Sequences of values -----------------------------------------------------------------------------

-- | What a strategy gives.
data ValueSequence a = EmptyVS | ConsVS a (ValueSequence a)

-- | The sequence without a value.
emptyVS :: ValueSequence a
emptyVS = EmptyVS

-- | The sequence of a dead end. It is empty, whatever the number.
failVS :: Int -> ValueSequence a
failVS _ = EmptyVS

-- | Puts a value before a sequence.
addVS :: a -> ValueSequence a -> ValueSequence a
addVS = ConsVS

-- | One sequence followed by another.
(|++|) :: ValueSequence a -> ValueSequence a -> ValueSequence a
front |++| back = foldr ConsVS back (vsToList front)

-- | The values of a sequence.
vsToList :: ValueSequence a -> [a]
vsToList EmptyVS         = []
vsToList (ConsVS x rest) = x : vsToList rest

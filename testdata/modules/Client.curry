-- Conditions cross module boundaries, even on a type whose constructors are hidden.
module Client where

import Data.Stack

drain :: Stack a -> [a]
drain stack | isEmpty stack = []
            | otherwise     = let (x, rest) = pop stack in x : drain rest

popTwice :: Int
popTwice = fst (pop (snd (pop (push 1 new))))

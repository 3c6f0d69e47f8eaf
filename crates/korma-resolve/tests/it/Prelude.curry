-- The names that the tests use, with their usual fixities. Nothing here is ever run.
module Prelude where

infixr 9 .
infixl 7 *
infixl 6 +, -
infixr 5 ++
infix 4 ==, <
infixr 3 &&
infixr 0 $

external data Int
external data Char
external data IO _
data Bool = False | True
data Maybe a = Nothing | Just a
type String = [Char]

class Data a
class Eq a where
  (==) :: a -> a -> Bool
class Show a where
  show :: a -> String
class Num a where
  (+), (-), (*) :: a -> a -> a

(.), ($), (++), (<), (&&), not, id, length, map, return, failed :: a
(.), ($), (++), (<), (&&), not, id, length, map, return, failed external

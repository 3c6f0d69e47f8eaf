-- One operation for each way in which a warning is put into words.
module Wording where

import Data.List (maximum)

data Shape = Circle { radius :: Int } | Square { side :: Int } | Dot

data Colour = Red | Green deriving Enum

withLine :: Show a => (String -> a) -> IO ()
withLine f = getLine >>= print . f

emptyArgument :: IO ()
emptyArgument = withLine (\s -> maximum s)

otherConstructor :: IO ()
otherConstructor = withLine (\s -> radius (if null s then Dot else Circle 1))

condition :: IO ()
condition = withLine (\s -> s !! 2)

divisor :: IO ()
divisor = withLine (\s -> 100 `div` length s)

passedOn :: IO ()
passedOn = withLine (map tail . lines . (++ "\n"))

localRules :: IO ()
localRules = withLine pair
 where pair []      = 0 :: Int
       pair (_:_:_) = 2

localGuards :: IO ()
localGuards = withLine (sign . length)
 where sign n | n > 0 = '+'

alternatives :: IO ()
alternatives = withLine $ \s -> case words s of
  [word] -> word
  []     -> ""

lambdaPattern :: IO ()
lambdaPattern = withLine (\(c:_) -> c)

lazyPattern :: IO ()
lazyPattern = withLine (\s -> let (key, _:value) = break (== '=') s in key ++ value)

field :: Int
field = radius Dot

update :: Shape
update = (Circle 1) { side = 1 }

derived :: Colour
derived = succ Green

explicit :: Int
explicit = failed

unification :: Bool
unification = [True] =:= []

root :: Float
root = sqrt (-1.0)

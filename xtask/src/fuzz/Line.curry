-- An abstract type. Unless `sneak` is used, its first list is empty only if the second is.
module Line (Line, noLine, enter, sneak, leave, next, lastCome) where

data Line = Line [Int] [Int]
  deriving (Eq, Ord, Show)

line :: [Int] -> [Int] -> Line
line front back = if null front then Line (reverse back) [] else Line front back

noLine :: Line
noLine = Line [] []

enter, sneak :: Int -> Line -> Line
enter n (Line front back) = line front (n : back)
sneak n (Line front back) = Line front (n : back)

leave :: Line -> Line
leave (Line front back) = line (drop 1 front) back

next, lastCome :: Line -> Int
next (Line front back) = if null front && null back then 0 else head front
lastCome (Line front back) = if null front then 0 else head back

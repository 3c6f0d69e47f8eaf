-- An abstract type, whose first list is empty only if the second is.
module Abstract
  ( Line, safeServed, safeJustEntered, unsafeAny, unsafeBack, unsafeCarelessly, unsafeJustLeft
  ) where

data Line = Line [Int] [Int]

line :: [Int] -> [Int] -> Line
line front back = if null front then Line (reverse back) [] else Line front back

enter, sneak :: Int -> Line -> Line
enter n (Line front back) = line front (n : back)
sneak n (Line front back) = Line front (n : back)

leave :: Line -> Line
leave (Line front back) = line (drop 1 front) back

next :: Line -> Int
next (Line front back) = if null front && null back then 0 else head front

safeServed, unsafeCarelessly :: [Int] -> Int
safeServed = next . foldr (\n -> if n > 0 then enter n else leave) (Line [] [])
unsafeCarelessly = next . foldr (\n -> if n > 0 then sneak n else leave) (Line [] [])

unsafeAny :: Line -> Int
unsafeAny waiting = next waiting

unsafeBack :: [Int] -> Int
unsafeBack ns = case foldr enter (Line [] []) ns of
  Line front back -> if null front then 0 else head back

safeJustEntered, unsafeJustLeft :: Line -> Int
safeJustEntered waiting = case enter 0 waiting of Line front _ -> head front
unsafeJustLeft waiting = case leave waiting of Line front _ -> head front

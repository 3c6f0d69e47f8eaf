import Data.List (last)

top :: [a] -> a
top (x:_) = x

a = top ""
b = top ""
c = top ""
d = top ""

fac :: Int -> Int
fac 0 = 1
fac n | n > 0 = n * fac (n - 1)

final :: String -> Char
final s | _ ++ [x] =:= s = x where x free

limit :: Bool -> IO Int
limit asks = if asks then fmap read getLine else return 0

pick :: Maybe String -> String
pick (Just s) = words s !! 1

factorial, finalLetter, askLimit, second, firstWord, lastWord :: IO ()
factorial = getLine >>= \s -> print (fac (length s - 1))
finalLetter = getLine >>= putChar . final
askLimit = limit True >>= print
second = getLine >>= \s -> putStrLn (pick (Just s))
firstWord = getLine >>= \s -> putStrLn (head (words s))
lastWord = getLine >>= \s -> putStrLn (last
  (words s))

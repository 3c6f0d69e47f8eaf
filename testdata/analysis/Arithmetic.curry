-- Integers, characters, lengths and floats.
module Arithmetic where

import Data.Char (intToDigit)
import Data.List (elemIndex, findIndex, init, last, sum)

natural :: Int -> Int
natural n | n >= 0 = n

safeParity :: Int -> Int
safeParity n = case n `mod` 2 of 0 -> 0
                                 1 -> 1

unsafeParity :: Int -> Int
unsafeParity n = case n `rem` 2 of 0 -> 0
                                   1 -> 1

safeEvenOrOdd :: Int -> Int
safeEvenOrOdd n | even n = 0
                | odd n  = 1

safeOddDivisor :: Int -> Int
safeOddDivisor n = 1 `div` (2 * n + 1)

safeSquare :: Int -> Int
safeSquare n = 1 `div` (n * n + 1)

unsafeProduct :: Int -> Int -> Int
unsafeProduct m n = 1 `div` (m * n + 1)

safeTruncated :: Int -> Int
safeTruncated n = if n > -2 then natural (n `quot` 2) else 0

unsafeFloored :: Int -> Int
unsafeFloored n = if n > -2 then natural (n `div` 2) else 0

safeNegativeModulus :: Int -> Int
safeNegativeModulus n = natural (negate (n `mod` (-3)))

safeRemainder :: Int -> Int -> Int
safeRemainder n m = if n >= 0 && m /= 0 then natural (n `rem` m) else 0

safeMaximum :: Int -> Int
safeMaximum n = 100 `div` max 1 n

safePower :: Int -> Int
safePower n = 100 `div` 2 ^ n

safeHuge :: Int -> Int
safeHuge n = n `mod` 340282366920938463463374607431768211456

unsafeHuge :: Int -> Int
unsafeHuge n = 1 `div` (n * 4611686018427387904 * 4 - 18446744073709551616)

safeRing :: [a] -> Int -> Maybe a
safeRing xs i = if null xs then Nothing else Just (xs !! (i `mod` length xs))

safeLoop :: [Int] -> Int
safeLoop xs = go 0
 where go i = if i < length xs then xs !! i + go (i + 1) else 0

unsafeLoop :: [Int] -> Int
unsafeLoop xs = go 0
 where go i = if i < length xs then xs !! (i + 1) + go (i + 1) else 0

safeCountdown :: [Int] -> [Int]
safeCountdown xs = go (length xs - 1)
 where go i = if i < 0 then [] else xs !! i : go (i - 1)

safeBisection :: Int -> [Int] -> Bool
safeBisection x xs = go 0 (length xs - 1)
 where go low high | low > high     = False
                   | xs !! mid == x = True
                   | xs !! mid < x  = go (mid + 1) high
                   | otherwise      = go low (mid - 1)
        where mid = (low + high) `div` 2

unsafeBisection :: Int -> [Int] -> Bool
unsafeBisection x xs = go 0 (length xs)
 where go low high | low > high     = False
                   | xs !! mid == x = True
                   | xs !! mid < x  = go (mid + 1) high
                   | otherwise      = go low (mid - 1)
        where mid = (low + high) `div` 2

safeNeighbours :: [Int] -> [Int]
safeNeighbours xs = [xs !! i - xs !! (i - 1) | i <- [1 .. length xs - 1]]

unsafeNeighbours :: [Int] -> [Int]
unsafeNeighbours xs = [xs !! i - xs !! (i - 1) | i <- [0 .. length xs - 1]]

safeAppended :: [Int] -> [Int] -> Int
safeAppended xs ys = (xs ++ 0 : ys) !! length xs

safeReplicated :: Int -> Int
safeReplicated n = if n > 0 then replicate n 0 !! (n - 1) else 0

safeDropped :: Int -> [Int] -> Int
safeDropped n xs = if n < length xs && not (null xs) then head (drop n xs) else 0

unsafeDropped :: Int -> [Int] -> Int
unsafeDropped n xs = if n < length xs then head (drop n xs) else 0

safeHalves :: [Int] -> Int
safeHalves xs | length xs < 2 = 0
              | otherwise     = last front + head back
 where (front, back) = splitAt (length xs `div` 2) xs

safeMiddle :: [Int] -> [Int]
safeMiddle xs = if length xs >= 2 then init (tail xs) else []

safeFoundIndex :: [Int] -> Int
safeFoundIndex xs = maybe 0 (xs !!) (findIndex even xs)

unsafeFoundElsewhere :: [Int] -> [Int] -> Int
unsafeFoundElsewhere xs ys = maybe 0 (ys !!) (elemIndex 0 xs)

safeSumOfLengths :: [[Int]] -> Int
safeSumOfLengths xss = natural (sum (map length xss))

safeDivisors :: Int -> [Int]
safeDivisors n = [d | d <- [1 .. n], n `mod` d == 0]

unsafeDivisors :: Int -> [Int]
unsafeDivisors n = [d | d <- [0 .. n], n `mod` d == 0]

safeDigits :: Int -> String
safeDigits n | n < 0     = '-' : safeDigits (negate n)
             | n < 10    = ["0123456789" !! n]
             | otherwise = safeDigits (n `div` 10) ++ [intToDigit (n `mod` 10)]

safeLetter :: Char -> Char
safeLetter c = if isLower c then ['A' .. 'Z'] !! (ord c - ord 'a') else c

unsafeLetter :: Char -> Char
unsafeLetter c = if isAlpha c then ['A' .. 'Z'] !! (ord c - ord 'a') else c

safeNextLetter :: Char -> Char
safeNextLetter c = if c < 'z' then succ c else c

data Suit = Clubs | Diamonds | Hearts | Spades
 deriving (Eq, Enum, Bounded)

safeRotation :: Suit -> Suit
safeRotation s = toEnum ((fromEnum s + 1) `mod` 4)

unsafeRotation :: Suit -> Suit
unsafeRotation s = toEnum ((fromEnum s + 1) `mod` 5)

safeAllSuits :: Int -> [Suit]
safeAllSuits n = take n [minBound .. maxBound] ++ [Diamonds ..]

safeName :: Suit -> String
safeName s = ["clubs", "diamonds", "hearts", "spades"] !! fromEnum s

safeMean :: [Float] -> Float
safeMean xs = if null xs then 0 else sum xs / fromIntegral (length xs)

safeDistance :: Float -> Float -> Float
safeDistance x y = sqrt (x * x + y * y) + sqrt (abs x)

safeSlope :: Float -> Float -> Float
safeSlope a b = if a == b then 0 else 1 / (a - b)

safeDiscriminant :: Float -> Float -> Float
safeDiscriminant b c = let d = b * b - 4 * c in if d < 0 then 0 else sqrt d

unsafeUnderflow :: Float -> Float
unsafeUnderflow x = if x > 0 then 1 / (x * x) else 0

unsafeAbsorbed :: Float -> Float
unsafeAbsorbed x = 1 / (x + 1 - x)

unsafeNotANumber :: Float -> Int
unsafeNotANumber x | y < 0  = 0
                   | y >= 0 = 1
 where y = x * 1.0e308 - x * 1.0e308

safeFilteredIndices :: [Int] -> [Int]
safeFilteredIndices xs = map (xs !!) (reverse (filter even [0 .. length xs - 1]))

unsafeShiftedIndices :: [Int] -> [Int]
unsafeShiftedIndices xs = map (xs !!) (map (+ 1) (filter even [0 .. length xs - 1]))

safePrimes :: [Int]
safePrimes = [n | n <- [2 .. 50], and [n `mod` d /= 0 | d <- [2 .. 49], d < n]]

safeIsPrime :: Int -> Bool
safeIsPrime n = n > 1 && all (\d -> n `mod` d /= 0) (takeWhile (\d -> d * d <= n) [2 ..])

safeZippedIndices :: [Int] -> [Int]
safeZippedIndices xs = map (xs !!) [i | (x, i) <- zip xs [0 ..], x > 0]

-- Conditions that the user states with f'nonfail.
module Stated where

fac :: Int -> Int
fac n | n == 0 = 1
      | n >  0 = n * fac (n - 1)

fac'nonfail :: Int -> Bool
fac'nonfail n = n >= 0

careful, careless :: Int
careful  = fac 5
careless = fac (-1)

half :: Int -> Int
half n | n > 0 = n `div` 2

half'nonfail :: Int -> Bool
half'nonfail n = n >= 0

none :: () -> Int
none _ = failed

none'nonfail :: () -> Bool
none'nonfail _ = False

-- Private helpers of operations that fail anyway. Only the missing rules of `soundWidths` are out of
-- reach. The others lie behind `isRare`, which no search gets past, so only a wrong proof hides them.
module Faults (unsafeFiltered, unsafeTwoCallers, unsafeOtherCaller, unsafeLater, unsafeClosure,
               unsafeInstance, unsafeChoice, unsafeHandler, unsafeSpare) where

import Control.Monad (when)
import Data.List (last, sum)

data Field = Fixed Int | Open | Nested [Field]

isFixed :: Field -> Bool
isFixed field = case field of
  Fixed _ -> True
  _       -> False

-- The fault of each operation that no proof removes.
title :: String -> Char
title name = head (concat (words name))

unsafeFiltered :: String -> [Field] -> (Char, [String])
unsafeFiltered name fields = (title name, level5 name (filter isFixed fields))

-- So far down, a callee is not visited again.
level1, level2, level3, level4, level5 :: String -> [Field] -> [String]
level5 name fields = level4 (reverse name) fields
level4 name fields = level3 (reverse name) fields
level3 name fields = level2 (reverse name) fields
level2 name fields = level1 (reverse name) fields
level1 name fields = layout (reverse name) fields

layout :: String -> [Field] -> [String]
layout name fields = words name ++ soundWidths (reverse fields)
 where
  soundWidths []                   = [[last (concat (lines name))]]
  soundWidths (Fixed width : rest) = show width : soundWidths rest

-- One of two callers does not filter. 
unsafeTwoCallers, unsafeOtherCaller :: String -> [Field] -> (Char, [Int])
unsafeTwoCallers name fields = (title name, shared name (filter isFixed fields))
unsafeOtherCaller name fields =
  (title name, shared name (if isRare name then fields else filter isFixed fields))

isRare :: String -> Bool
isRare name = foldl (\total c -> (total * 31 + ord c) `mod` 1000003) 7 name == 424242

shared :: String -> [Field] -> [Int]
shared name fields = widths fields
 where
  widths []                   = [ord (last (concat (lines name)))]
  widths (Fixed width : rest) = width : widths rest

-- The first call is given fit fields, and a recursive one is not.
unsafeLater :: String -> [Field] -> (Char, Int)
unsafeLater name fields = (title name, descend name (filter isFixed fields))

descend :: String -> [Field] -> Int
descend name fields = sum (map width fields) + if isRare name then descend "" [Open] else 0
 where width (Fixed n) = n + ord (last (concat (lines name)))

-- The helper is not called, but handed out.
unsafeClosure :: String -> (Char, Field -> Int)
unsafeClosure name = (title name, if isRare name then handedOut name else const 0)

handedOut :: String -> Field -> Int
handedOut name field = ord (last (concat (lines name))) + width field
 where width (Fixed n) = n

-- The instance is named far from where its method is selected.
class Sized a where
  size :: a -> Int

instance Sized Field where
  size (Fixed width) = width

unsafeInstance :: String -> Field -> (Char, Int)
unsafeInstance name field = (title name, measure field)
 where
  measure :: Sized a => a -> Int
  measure it = if isRare name then size it else 0

-- The filter is passed on one branch of a choice.
unsafeChoice :: String -> [Field] -> (Char, [Int])
unsafeChoice name fields = (title name, chosen name (filter (\it -> isRare name ? isFixed it) fields))

chosen :: String -> [Field] -> [Int]
chosen name fields = ord (last (concat (lines name))) : map (\(Fixed n) -> n `div` n) fields

-- Another failure leads to the handler that holds the fault.
unsafeHandler :: String -> IO ()
unsafeHandler name = putChar (title name) >> (print (head []  :: Int) `catch` \_ -> recover name)

recover :: String -> IO ()
recover name = when (isRare name) (putStrLn (tail (concat (lines name))))

-- Another failure leaves the branch that holds the fault.
unsafeSpare :: String -> Field -> (Char, Int)
unsafeSpare name field = (title name, head [] ? spare name field)

spare :: String -> Field -> Int
spare name field = if isRare name then width field + ord (last (concat (lines name))) else 0
 where width (Fixed n) = n

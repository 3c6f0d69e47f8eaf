-- A call that is safe by itself, beside one that is not.
module Sites where

import Control.Search.Unsafe (isFail)
import Data.List (last, maximum, scanl)
import Data.Maybe (isJust)

safeTotals :: [Int] -> Int
safeTotals ns = last (scanl (+) 0 ns)

-- The guard's own failure says nothing of the second call.
unsafeBehindFailingGuard :: [Int] -> [Int] -> Int
unsafeBehindFailingGuard ms ns = if head ms > 0 then head ns else 0

safeAfterFirst :: Int -> [Int] -> Int
safeAfterFirst n ns = let ms = n : ns in if head ms > 0 then last ms else 0

safePadded, unsafeWidthFirst :: [String] -> [String]
safePadded ss = map (take width . (++ repeat ' ')) ss where width = maximum (map length ss)
unsafeWidthFirst ss = show width : ss where width = last (map length ss)

-- The call is safe, but not what it is given.
unsafeGiven :: [Int] -> Int
unsafeGiven ns = safeTotals (head ns : ns)

unsafeHandedOut :: Int -> [[Int] -> Int]
unsafeHandedOut n = [const (head [n]), head]

-- A search stops the failure, which a choice must still see.
safeStopped :: [Int] -> Bool
safeStopped ns = isFail (head ns)

unsafeShared :: [Int] -> Int
unsafeShared ns = let n = head ns in if isFail n then n else 0

unsafeOtherChoice :: Maybe Int -> Int
unsafeOtherChoice m = if isJust (m ? Just 0) then first m else 0 where first (Just n) = n

safeNames :: Bool -> (Int, String)
safeNames b = if b then x else z where [x, _, _, _, _, _, _, z] = numbered (words' "abcdefgh")

unsafeNames :: Bool -> (Int, String)
unsafeNames b = if b then x else z where [x, _, _, _, _, _, z] = numbered (words' "abcdefgh")

numbered :: [a] -> [(Int, a)]
numbered = zip [1 ..]

words' :: String -> [String]
words' = map (: [])

safeHex, unsafeLetters :: String -> [Int]
safeHex = map value . filter isHexDigit
unsafeLetters = map value . filter isAlphaNum

value :: Char -> Int
value c | isDigit c            = ord c - 48
        | c >= 'a' && c <= 'f' = ord c - 87
        | c >= 'A' && c <= 'F' = ord c - 55

unsafeInTheGap :: String -> [Int]
unsafeInTheGap = map value . filter (\c -> isHexDigit c || (c >= ':' && c <= '<'))

-- Two equal calls, of which only the second gets to the failure in its argument.
unsafeSecondCall :: [Int] -> [Int] -> Int
unsafeSecondCall ms ns = if null (copies (last ms) rest) then 0 else case copies (last ms) rest of
    m : _ -> m
    []    -> 0
 where rest = tail ns

copies :: a -> [b] -> [a]
copies _ []       = []
copies x (_ : ys) = x : copies x ys

-- | Classes and conversions of characters. Only ASCII letters have a case here.
module Data.Char
  ( ord, chr, toUpper, toLower, digitToInt, intToDigit
  , isAscii, isLatin1, isControl, isSpace
  , isAlpha, isAlphaNum, isUpper, isLower, isAsciiUpper, isAsciiLower
  , isDigit, isBinDigit, isOctDigit, isHexDigit
  ) where

-- | The capital of a small letter. Any other character stays.
toUpper :: Char -> Char
toUpper c = if isLower c then chr (ord c - 32) else c

-- | The small letter of a capital. Any other character stays.
toLower :: Char -> Char
toLower c = if isUpper c then chr (ord c + 32) else c

-- | The value of a hexadecimal digit. Calls `error` on any other character.
digitToInt :: Char -> Int
digitToInt c
  | isDigit c    = ord c - ord '0'
  | isHexDigit c = ord (toLower c) - ord 'a' + 10
  | otherwise    = error "Data.Char.digitToInt: no hexadecimal digit"

-- | The hexadecimal digit, in upper case, for 0 to 15. Calls `error` on any other number.
intToDigit :: Int -> Char
intToDigit n
  | n < 0 || n > 15 = error "Data.Char.intToDigit: the number is outside 0 to 15"
  | n < 10          = chr (ord '0' + n)
  | otherwise       = chr (ord 'A' + n - 10)

-- | Is its code below 128?
isAscii :: Char -> Bool
isAscii c = c <= '\DEL'

-- | Is its code below 255? As in base, the last character of Latin-1 is left out.
isLatin1 :: Char -> Bool
isLatin1 c = c <= '\xFE'

-- | Is it a control character of Latin-1?
isControl :: Char -> Bool
isControl c = c <= '\x1F' || ('\DEL' <= c && c <= '\x9F')

-- | Is it one of `A` to `Z`?
isAsciiUpper :: Char -> Bool
isAsciiUpper c = isUpper c

-- | Is it one of `a` to `z`?
isAsciiLower :: Char -> Bool
isAsciiLower c = isLower c

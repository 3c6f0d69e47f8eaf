-- | Parsers for whole numbers. Each skips white space, takes as many digits as there are, and
--   gives their value with the text left over, or `[]` if there is no digit.
module Numeric (readInt, readNat, readHex, readOct, readBin) where

-- | Parses a decimal number that may have a minus sign.
readInt :: ReadS Int
readInt text = case dropWhile isSpace text of
  '-' : unsigned -> [(negate n, rest) | (n, rest) <- readNat unsigned]
  unsigned       -> readNat unsigned

-- | Parses a decimal number without a sign.
readNat :: ReadS Int
readNat text = readInBase 10 text

-- | Parses a hexadecimal number, in either case and without `0x`.
readHex :: ReadS Int
readHex text = readInBase 16 text

-- | Parses an octal number, without `0o`.
readOct :: ReadS Int
readOct text = readInBase 8 text

-- | Parses a binary number, without `0b`.
readBin :: ReadS Int
readBin text = readInBase 2 text

readInBase :: Int -> ReadS Int
readInBase base text = case span (\c -> weight c < base) (dropWhile isSpace text) of
  ([], _)        -> []
  (digits, rest) -> rest `seq` [(foldl (\n c -> base * n + weight c) 0 digits, rest)]

-- The value of a digit. Any other character is too heavy for every base.
weight :: Char -> Int
weight c
  | isDigit c = ord c - ord '0'
  | isLower c = ord c - ord 'a' + 10
  | isUpper c = ord c - ord 'A' + 10
  | otherwise = 36

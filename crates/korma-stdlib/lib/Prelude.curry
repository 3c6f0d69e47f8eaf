-- | The types, classes and operations that every module sees without an import.
{-# OPTIONS_FRONTEND --case-mode=free #-}

module Prelude
  ( Bool (..), Char (..), Int (..), Float (..), String, Ordering (..), Maybe (..), Either (..)
  , (&&), (||), not, otherwise, ifThenElse, maybe, either, fst, snd
  , id, const, asTypeOf, flip, curry, uncurry, until, (.), ($), apply, PEVAL, DET
  , ($!), ($!!), ($#), ($##), seq, ensureNotFree, ensureSpine, normalForm, groundNormalForm
  , failed, error, (?), anyOf, unknown, cond, (&), (&>), solve, Success, success
  , (=:=), constrEq, (=:<=), (=:<<=), Data (..), (/==)
  , head, tail, null, length, (!!), (++), map, filter, reverse, concat, concatMap
  , foldr, foldr1, foldl, foldl1, and, or, any, all, elem, notElem, lookup
  , iterate, repeat, replicate, take, drop, splitAt, takeWhile, dropWhile, span, break
  , zip, zip3, zipWith, zipWith3, unzip, unzip3
  , ord, chr, isUpper, isLower, isAlpha, isAlphaNum, isSpace
  , isDigit, isBinDigit, isOctDigit, isHexDigit, eqString, lines, unlines, words, unwords
  , Eq (..), Ord (..), Bounded (..), Enum (..)
  , Num (..), Real (..), Integral (..), Fractional (..), RealFrac (..), Floating (..)
  , even, odd, (^), fromIntegral, realToFrac
  , Show (..), ShowS, shows, showChar, showString, showParen, showTuple
  , Read (..), ReadS, reads, read, readParen, lex
  , Monoid (..), Functor (..), Applicative (..), Alternative (..), Monad (..), MonadFail (..)
  , (<$>), (=<<), ap, liftM2, sequence, sequence_, mapM, mapM_
  , IO, getChar, getLine, putChar, putStr, putStrLn, print, doSolve
  , FilePath, readFile, writeFile, appendFile, IOError (..), userError, ioError, catch
  ) where

-- As in base, (^) and (**) have the default fixity, infixl 9.
infixr 0 $, $!, $!!, $#, $##, `seq`, ?, &, &>
infixr 1 =<<
infixl 1 >>=, >>
infixr 2 ||
infixr 3 &&
infixl 3 <|>
infix  4 ==, /=, <, <=, >, >=, `elem`, `notElem`, ===, /==, =:=, =:<=, =:<<=
infixl 4 <$>, <$, <*>, *>, <*
infixr 5 ++
infixl 6 +, -
infixl 7 *, /, `div`, `mod`, `quot`, `rem`
infixl 9 !!
infixr 9 .

-- Basic types -------------------------------------------------------------------------------------

-- | Unicode code points.
external data Char

-- | Integers of any size.
external data Int

-- | IEEE double-precision numbers.
external data Float

-- | Text, as a list of characters.
type String = [Char]

-- | Truth values.
data Bool = False | True
  deriving (Eq, Ord, Show, Read)

-- | The outcome of `compare`.
data Ordering = LT | EQ | GT
  deriving (Eq, Ord, Show, Read)

-- | A value that may be missing.
data Maybe a = Nothing | Just a
  deriving (Eq, Ord, Show, Read)

-- | A value of one of two types.
data Either a b = Left a | Right b
  deriving (Eq, Ord, Show, Read)

-- | "And". Looks at the right side only if the left is `True`.
(&&) :: Bool -> Bool -> Bool
True  && b = b
False && _ = False

-- | "Or". Looks at the right side only if the left is `False`.
(||) :: Bool -> Bool -> Bool
True  || _ = True
False || b = b

-- | The other truth value.
not :: Bool -> Bool
not True  = False
not False = True

-- | `True`, to be read as the last of several guards.
otherwise :: Bool
otherwise = True

-- | `if` as a function.
ifThenElse :: Bool -> a -> a -> a
ifThenElse condition yes no = if condition then yes else no

-- | The default for `Nothing`, or the function's result on what `Just` holds.
maybe :: b -> (a -> b) -> Maybe a -> b
maybe fallback _ Nothing  = fallback
maybe _        f (Just x) = f x

-- | Applies the first function to a `Left`, the second to a `Right`.
either :: (a -> c) -> (b -> c) -> Either a b -> c
either f _ (Left x)  = f x
either _ g (Right y) = g y

-- | The left half of a pair.
fst :: (a, b) -> a
fst (x, _) = x

-- | The right half of a pair.
snd :: (a, b) -> b
snd (_, y) = y

-- Functions and evaluation order ------------------------------------------------------------------

-- | Its argument, unchanged.
id :: a -> a
id x = x

-- | The first argument; the second is never evaluated.
const :: a -> b -> a
const x _ = x

-- | The first argument, given the type of the second.
asTypeOf :: a -> a -> a
asTypeOf = const

-- | Swaps the two arguments of a function.
flip :: (a -> b -> c) -> b -> a -> c
flip f y x = f x y

-- | Passes two arguments as one pair.
curry :: ((a, b) -> c) -> a -> b -> c
curry f x y = f (x, y)

-- | Passes a pair as two arguments. Evaluates the pair.
uncurry :: (a -> b -> c) -> (a, b) -> c
uncurry f (x, y) = f x y

-- | The first of `x`, `step x`, `step (step x)`, ... that passes the test.
until :: (a -> Bool) -> (a -> a) -> a -> a
until done step x = if done x then x else until done step (step x)

-- | `f` after `g`.
(.) :: (b -> c) -> (a -> b) -> a -> c
f . g = \x -> f (g x)

-- | Application with the lowest precedence.
($) :: (a -> b) -> a -> b
f $ x = f x

-- | What FlatCurry calls to apply a function value.
apply :: (a -> b) -> a -> b
apply external

-- | Marks an expression for a partial evaluator, and changes nothing.
PEVAL :: a -> a
PEVAL x = x

-- | Marks a result type as deterministic for a preprocessor, and changes nothing.
type DET a = a

-- | Application, once the argument is a constructor, a function or a free variable.
($!) :: (a -> b) -> a -> b
($!) external

-- | Application, once the argument is fully evaluated.
($!!) :: (a -> b) -> a -> b
($!!) external

-- | Like `$!`, but waits while the argument is a free variable.
($#) :: (a -> b) -> a -> b
f $# x = f $! ensureNotFree x

-- | Like `$!!`, but waits while the argument contains a free variable.
($##) :: (a -> b) -> a -> b
($##) external

-- | The second argument, once the first is in head normal form.
seq :: a -> b -> b
seq first result = const result $! first

-- | Its argument, once that is no free variable.
ensureNotFree :: a -> a
ensureNotFree external

-- | The same list, waiting wherever its rest is a free variable.
ensureSpine :: [a] -> [a]
ensureSpine list = case ensureNotFree list of
  []     -> []
  x : xs -> x : ensureSpine xs

-- | Its argument, fully evaluated.
normalForm :: a -> a
normalForm x = id $!! x

-- | Its argument, fully evaluated, once it contains no free variable.
groundNormalForm :: a -> a
groundNormalForm x = id $## x

-- Failure, choice and constraints -----------------------------------------------------------------

-- | Has no value.
failed :: a
failed external

-- | Stops the program with a message.
error :: String -> a
error message = prim_error $## message

prim_error :: String -> a
prim_error external

-- | Has the values of both sides.
(?) :: a -> a -> a
x ? _ = x
_ ? y = y

-- | Has each element as a value. Fails on the empty list.
anyOf :: [a] -> a
anyOf [x]              = x
anyOf (x : xs@(_ : _)) = x ? anyOf xs

-- | A new free variable.
unknown :: Data a => a
unknown = x where x free

-- | What FlatCurry calls for a guarded result. Fails on `False`.
cond :: Bool -> a -> a
cond external

-- | "And", where either side may go on while the other waits for a variable.
(&) :: Bool -> Bool -> Bool
(&) external

-- | The right side, provided that the left is `True`. Fails on `False`.
(&>) :: Bool -> a -> a
True &> x = x

-- | Keeps only the branches on which the argument is `True`.
solve :: Bool -> Bool
solve True = True

-- | An old name for `Bool`.
type Success = Bool

-- | An old name for `True`.
success :: Success
success = True

-- | Evaluates and unifies both sides. Fails if they differ, so it is never `False`.
(=:=) :: Data a => a -> a -> Bool
x =:= y = constrEq x y

-- | `=:=` without the `Data` context, for generated code.
constrEq :: a -> a -> Bool
constrEq external

-- | Matches a value against a functional pattern, evaluating no more of it than the pattern needs.
(=:<=) :: Data a => a -> a -> Bool
shape =:<= value = nonstrictEq shape value

-- | `=:<=` for a pattern in which no variable occurs twice.
(=:<<=) :: Data a => a -> a -> Bool
shape =:<<= value = unifEqLinear shape value

nonstrictEq, unifEqLinear :: a -> a -> Bool
nonstrictEq, unifEqLinear external

-- | Types without functions inside, over which free variables range. Always derived.
class Data a where
  -- | Are both sides the same term?
  (===) :: a -> a -> Bool
  -- | Has every value of the type.
  aValue :: a

-- | Are the sides different terms?
(/==) :: Data a => a -> a -> Bool
x /== y = not (x === y)

instance Data Char where
  (===) = eqChar
  aValue = fromCode 0
    where fromCode n = if eqInt n 0x10FFFF then chr n else chr n ? fromCode (plusInt n 1)

instance Data Int where
  (===) = eqInt
  aValue = aPositive ? 0 ? negate aPositive

instance Data Float where
  (===) = eqFloat
  aValue = aDecimal ? 0.0 ? minusFloat 0.0 aDecimal

-- Guesses the binary digits, the lowest first.
aPositive :: Int
aPositive = 1 ? 2 * aPositive ? 2 * aPositive + 1

-- Guesses the whole part and, backwards so that they never end in 0, the decimal places. It does
-- not divide, since under the paper's method that would make every `Data Float` context failing.
-- So a value can differ in its last bit from the one that base reaches by division.
aDecimal :: Float
aDecimal = case prim_readFloatLiteral $## digits aPositive ++ '.' : reverse (digits aPositive) of
    []         -> 0.0
    (x, _) : _ -> x
  where digits n = prim_showIntLiteral $## n

instance Data a => Data [a] where
  []       === ys       = null ys
  (_ : _)  === []       = False
  (x : xs) === (y : ys) = x === y && xs === ys
  aValue = [] ? aValue : aValue

instance Data () where
  () === () = True
  aValue = ()

instance (Data a, Data b) => Data (a, b) where
  (a, b) === (t, u) = a === t && b === u
  aValue = (aValue, aValue)

instance (Data a, Data b, Data c) => Data (a, b, c) where
  (a, b, c) === (t, u, v) = a === t && b === u && c === v
  aValue = (aValue, aValue, aValue)

instance (Data a, Data b, Data c, Data d) => Data (a, b, c, d) where
  (a, b, c, d) === (t, u, v, w) = a === t && b === u && c === v && d === w
  aValue = (aValue, aValue, aValue, aValue)

instance (Data a, Data b, Data c, Data d, Data e) => Data (a, b, c, d, e) where
  (a, b, c, d, e) === (t, u, v, w, x) = a === t && b === u && c === v && d === w && e === x
  aValue = (aValue, aValue, aValue, aValue, aValue)

instance (Data a, Data b, Data c, Data d, Data e, Data f) => Data (a, b, c, d, e, f) where
  (a, b, c, d, e, f) === (t, u, v, w, x, y) =
    a === t && b === u && c === v && d === w && e === x && f === y
  aValue = (aValue, aValue, aValue, aValue, aValue, aValue)

instance (Data a, Data b, Data c, Data d, Data e, Data f, Data g)
    => Data (a, b, c, d, e, f, g) where
  (a, b, c, d, e, f, g) === (t, u, v, w, x, y, z) =
    a === t && b === u && c === v && d === w && e === x && f === y && g === z
  aValue = (aValue, aValue, aValue, aValue, aValue, aValue, aValue)

-- Lists -------------------------------------------------------------------------------------------

-- | The first element. Fails on the empty list.
head :: [a] -> a
head (x : _) = x

-- | All but the first element. Fails on the empty list.
tail :: [a] -> [a]
tail (_ : xs) = xs

-- | Does the list have no element?
null :: [a] -> Bool
null []      = True
null (_ : _) = False

-- | The number of elements.
length :: [a] -> Int
length []       = 0
length (_ : xs) = 1 + length xs

-- | The element at an index, counted from 0. Fails outside the list.
(!!) :: [a] -> Int -> a
(x : xs) !! i
  | i == 0 = x
  | i > 0  = xs !! (i - 1)

-- | One list followed by another.
(++) :: [a] -> [a] -> [a]
[]       ++ ys = ys
(x : xs) ++ ys = x : (xs ++ ys)

-- | The function's result for each element.
map :: (a -> b) -> [a] -> [b]
map _ []       = []
map f (x : xs) = f x : map f xs

-- | The elements that pass the test.
filter :: (a -> Bool) -> [a] -> [a]
filter _ [] = []
filter p (x : xs)
  | p x       = x : filter p xs
  | otherwise = filter p xs

-- | The elements, last first.
reverse :: [a] -> [a]
reverse = onto []
  where onto done []       = done
        onto done (x : xs) = onto (x : done) xs

-- | The lists, one after the other.
concat :: [[a]] -> [a]
concat = go
  where go []         = []
        go (xs : xss) = xs ++ go xss

-- | The function's results for all elements, one after the other.
concatMap :: (a -> [b]) -> [a] -> [b]
concatMap f = go
  where go []       = []
        go (x : xs) = f x ++ go xs

-- | `foldr f end [a, b]` is `f a (f b end)`.
foldr :: (a -> b -> b) -> b -> [a] -> b
foldr _ end []       = end
foldr f end (x : xs) = f x (foldr f end xs)

-- | `foldr1 f [a, b, c]` is `f a (f b c)`. Fails on the empty list.
foldr1 :: (a -> a -> a) -> [a] -> a
foldr1 _ [x]              = x
foldr1 f (x : xs@(_ : _)) = f x (foldr1 f xs)

-- | `foldl f start [a, b]` is `f (f start a) b`.
foldl :: (b -> a -> b) -> b -> [a] -> b
foldl _ start []       = start
foldl f start (x : xs) = foldl f (f start x) xs

-- | `foldl1 f [a, b, c]` is `f (f a b) c`. Fails on the empty list.
foldl1 :: (a -> a -> a) -> [a] -> a
foldl1 f (x : xs) = foldl f x xs

-- | Is every element `True`?
and :: [Bool] -> Bool
and = all id

-- | Is some element `True`?
or :: [Bool] -> Bool
or = any id

-- | Does some element pass the test?
any :: (a -> Bool) -> [a] -> Bool
any p = go
  where go []       = False
        go (x : xs) = p x || go xs

-- | Does every element pass the test?
all :: (a -> Bool) -> [a] -> Bool
all p = go
  where go []       = True
        go (x : xs) = p x && go xs

-- | Is the value in the list?
elem :: Eq a => a -> [a] -> Bool
elem x = go
  where go []       = False
        go (y : ys) = x == y || go ys

-- | Is the value missing from the list?
notElem :: Eq a => a -> [a] -> Bool
notElem x = go
  where go []       = True
        go (y : ys) = x /= y && go ys

-- | The value of the first pair that has the key.
lookup :: Eq k => k -> [(k, v)] -> Maybe v
lookup _   []               = Nothing
lookup key ((k, v) : pairs) = if key == k then Just v else lookup key pairs

-- | The endless list `x`, `f x`, `f (f x)`, ...
iterate :: (a -> a) -> a -> [a]
iterate f x = x : iterate f (f x)

-- | The endless list of one value.
repeat :: a -> [a]
repeat x = x : repeat x

-- | A value `n` times.
replicate :: Int -> a -> [a]
replicate n x = if n <= 0 then [] else x : replicate (n - 1) x

-- | The first `n` elements, or all if there are fewer.
take :: Int -> [a] -> [a]
take n list
  | n <= 0    = []
  | otherwise = fcase list of
      []     -> []
      x : xs -> x : take (n - 1) xs

-- | What follows the first `n` elements.
drop :: Int -> [a] -> [a]
drop n list
  | n <= 0    = list
  | otherwise = case list of
      []     -> []
      _ : xs -> drop (n - 1) xs

-- | The first `n` elements, and the others.
splitAt :: Int -> [a] -> ([a], [a])
splitAt n list
  | n <= 0    = ([], list)
  | otherwise = fcase list of
      []     -> ([], [])
      x : xs -> let (front, back) = splitAt (n - 1) xs in (x : front, back)

-- | The elements before the first that fails the test.
takeWhile :: (a -> Bool) -> [a] -> [a]
takeWhile _ []       = []
takeWhile p (x : xs) = if p x then x : takeWhile p xs else []

-- | The elements from the first that fails the test.
dropWhile :: (a -> Bool) -> [a] -> [a]
dropWhile _ []            = []
dropWhile p list@(x : xs) = if p x then dropWhile p xs else list

-- | Cuts a list before the first element that fails the test.
span :: (a -> Bool) -> [a] -> ([a], [a])
span _ []            = ([], [])
span p list@(x : xs) = if p x then (x : front, back) else ([], list)
  where (front, back) = span p xs

-- | Cuts a list before the first element that passes the test.
break :: (a -> Bool) -> [a] -> ([a], [a])
break p = span (\x -> not (p x))

-- | Pairs the elements by position, as far as both lists go.
zip :: [a] -> [b] -> [(a, b)]
zip []       _        = []
zip (_ : _)  []       = []
zip (x : xs) (y : ys) = (x, y) : zip xs ys

-- | `zip` for three lists.
zip3 :: [a] -> [b] -> [c] -> [(a, b, c)]
zip3 xs ys zs = zipWith3 (,,) xs ys zs

-- | Combines the elements by position, as far as both lists go.
zipWith :: (a -> b -> c) -> [a] -> [b] -> [c]
zipWith _ []       _        = []
zipWith _ (_ : _)  []       = []
zipWith f (x : xs) (y : ys) = f x y : zipWith f xs ys

-- | `zipWith` for three lists.
zipWith3 :: (a -> b -> c -> d) -> [a] -> [b] -> [c] -> [d]
zipWith3 f xs ys zs = zipWith (\(x, y) z -> f x y z) (zip xs ys) zs

-- | The left halves and the right halves.
unzip :: [(a, b)] -> ([a], [b])
unzip []              = ([], [])
unzip ((x, y) : rest) = let (xs, ys) = unzip rest in (x : xs, y : ys)

-- | `unzip` for triples.
unzip3 :: [(a, b, c)] -> ([a], [b], [c])
unzip3 []                 = ([], [], [])
unzip3 ((x, y, z) : rest) = let (xs, ys, zs) = unzip3 rest in (x : xs, y : ys, z : zs)

-- Characters and strings --------------------------------------------------------------------------

-- | The code point of a character.
ord :: Char -> Int
ord c = prim_ord $# c

-- | The character of a code point. A number outside Unicode gives the nearest character.
chr :: Int -> Char
chr code
  | code < 0        = '\0'
  | code > 0x10FFFF = '\x10FFFF'
  | otherwise       = prim_chr $# code

prim_ord :: Char -> Int
prim_chr :: Int -> Char
prim_ord, prim_chr external

-- | Is it one of `A` to `Z`?
isUpper :: Char -> Bool
isUpper c = between 'A' 'Z' c

-- | Is it one of `a` to `z`?
isLower :: Char -> Bool
isLower c = between 'a' 'z' c

-- | Is it an ASCII letter?
isAlpha :: Char -> Bool
isAlpha c = isUpper c || isLower c

-- | Is it an ASCII letter or digit?
isAlphaNum :: Char -> Bool
isAlphaNum c = isAlpha c || isDigit c

-- | Is it one of `0` to `9`?
isDigit :: Char -> Bool
isDigit c = between '0' '9' c

-- | Is it `0` or `1`?
isBinDigit :: Char -> Bool
isBinDigit c = between '0' '1' c

-- | Is it one of `0` to `7`?
isOctDigit :: Char -> Bool
isOctDigit c = between '0' '7' c

-- | Is it a digit, or one of `a` to `f` in either case?
isHexDigit :: Char -> Bool
isHexDigit c = isDigit c || between 'A' 'F' c || between 'a' 'f' c

-- | Is it ASCII white space, or one of seven other Unicode spaces?
isSpace :: Char -> Bool
isSpace c
  | c <= ' '  = c == ' ' || between '\t' '\r' c
  | otherwise = '\xA0' <= c && c `elem` "\xA0\x1680\x180E\x2000\x202F\x205F\x3000"

between :: Char -> Char -> Char -> Bool
between low high c = ltEqChar low c && ltEqChar c high

-- | `==` on strings, without a dictionary.
eqString :: String -> String -> Bool
eqString []       ds       = null ds
eqString (_ : _)  []       = False
eqString (c : cs) (d : ds) = eqChar c d && eqString cs ds

-- | The lines of a text, without their newlines.
lines :: String -> [String]
lines []           = []
lines text@(_ : _) = line : lines (drop 1 rest)
  where (line, rest) = break (== '\n') text

-- | Puts a newline after each string, and joins them.
unlines :: [String] -> String
unlines = go
  where go []            = []
        go (line : rest) = line ++ '\n' : go rest

-- | The parts of a text between white space. None is empty.
words :: String -> [String]
words []       = []
words (c : cs) = if isSpace c then words cs else (c : word) : words rest
  where (word, rest) = break isSpace cs

-- | Joins strings with a space between each two.
unwords :: [String] -> String
unwords []                    = []
unwords [word]                = word
unwords (word : rest@(_ : _)) = word ++ ' ' : unwords rest

-- Equality and order ------------------------------------------------------------------------------

-- | Types with an equivalence. An instance defines either method.
class Eq a where
  -- | Are the sides equivalent?
  (==) :: a -> a -> Bool
  x == y = not (x /= y)
  -- | The opposite of `==`.
  (/=) :: a -> a -> Bool
  x /= y = not (x == y)

-- | Types with a total order. An instance defines `<=` or `compare`.
class Eq a => Ord a where
  -- | Is the first value less than, equal to or greater than the second?
  compare :: a -> a -> Ordering
  compare x y = if x == y then EQ else if x <= y then LT else GT
  -- | Compares two values.
  (<), (>), (<=), (>=) :: a -> a -> Bool
  x <  y = x <= y && x /= y
  x >  y = not (x <= y)
  x <= y = compare x y == EQ || compare x y == LT
  x >= y = y <= x
  -- | The lesser or the greater value; the first of two equal ones.
  min, max :: a -> a -> a
  min x y = if x <= y then x else y
  max x y = if x >= y then x else y

instance Eq Char where
  x == y = eqChar x y

instance Ord Char where
  x <= y = ltEqChar x y

instance Eq Int where
  x == y = eqInt x y

instance Ord Int where
  x <= y = ltEqInt x y
  (<) = \x y -> ltEqInt (plusInt x 1) y

instance Eq Float where
  x == y = eqFloat x y

instance Ord Float where
  x <= y = ltEqFloat x y

eqChar, ltEqChar :: Char -> Char -> Bool
eqInt, ltEqInt :: Int -> Int -> Bool
eqFloat, ltEqFloat :: Float -> Float -> Bool
eqChar, ltEqChar, eqInt, ltEqInt, eqFloat, ltEqFloat external

instance Eq a => Eq [a] where
  []       == ys       = null ys
  (_ : _)  == []       = False
  (x : xs) == (y : ys) = x == y && xs == ys

-- As in base, even `[] <= ys` evaluates `ys`.
instance Ord a => Ord [a] where
  []       <= []       = True
  []       <= (_ : _)  = True
  (_ : _)  <= []       = False
  (x : xs) <= (y : ys) = if x == y then xs <= ys else x < y

instance Eq () where
  () == () = True

instance (Eq a, Eq b) => Eq (a, b) where
  (a, b) == (t, u) = a == t && b == u

instance (Eq a, Eq b, Eq c) => Eq (a, b, c) where
  (a, b, c) == (t, u, v) = a == t && b == u && c == v

instance (Eq a, Eq b, Eq c, Eq d) => Eq (a, b, c, d) where
  (a, b, c, d) == (t, u, v, w) = a == t && b == u && c == v && d == w

instance (Eq a, Eq b, Eq c, Eq d, Eq e) => Eq (a, b, c, d, e) where
  (a, b, c, d, e) == (t, u, v, w, x) = a == t && b == u && c == v && d == w && e == x

instance (Eq a, Eq b, Eq c, Eq d, Eq e, Eq f) => Eq (a, b, c, d, e, f) where
  (a, b, c, d, e, f) == (t, u, v, w, x, y) =
    a == t && b == u && c == v && d == w && e == x && f == y

instance Ord () where
  () <= () = True

instance (Ord a, Ord b) => Ord (a, b) where
  (a, b) <= (t, u) = lessOrTied a t (b <= u)

instance (Ord a, Ord b, Ord c) => Ord (a, b, c) where
  (a, b, c) <= (t, u, v) = lessOrTied a t (lessOrTied b u (c <= v))

instance (Ord a, Ord b, Ord c, Ord d) => Ord (a, b, c, d) where
  (a, b, c, d) <= (t, u, v, w) = lessOrTied a t (lessOrTied b u (lessOrTied c v (d <= w)))

instance (Ord a, Ord b, Ord c, Ord d, Ord e) => Ord (a, b, c, d, e) where
  (a, b, c, d, e) <= (t, u, v, w, x) =
    lessOrTied a t (lessOrTied b u (lessOrTied c v (lessOrTied d w (e <= x))))

lessOrTied :: Ord a => a -> a -> Bool -> Bool
lessOrTied x y tieBreak = x < y || (x == y && tieBreak)

-- Bounds and enumerations -------------------------------------------------------------------------

-- | Types with a least and a greatest value.
class Bounded a where
  -- | An end of the type's range.
  minBound, maxBound :: a

instance Bounded Char where
  minBound = '\0'
  maxBound = '\x10FFFF'

-- Base has the bounds of Bool and Ordering the wrong way round, and programs see that.
instance Bounded Bool where
  minBound = True
  maxBound = False

instance Bounded Ordering where
  minBound = GT
  maxBound = LT

instance Bounded () where
  minBound = ()
  maxBound = ()

instance (Bounded a, Bounded b) => Bounded (a, b) where
  minBound = (minBound, minBound)
  maxBound = (maxBound, maxBound)

instance (Bounded a, Bounded b, Bounded c) => Bounded (a, b, c) where
  minBound = (minBound, minBound, minBound)
  maxBound = (maxBound, maxBound, maxBound)

instance (Bounded a, Bounded b, Bounded c, Bounded d) => Bounded (a, b, c, d) where
  minBound = (minBound, minBound, minBound, minBound)
  maxBound = (maxBound, maxBound, maxBound, maxBound)

instance (Bounded a, Bounded b, Bounded c, Bounded d, Bounded e) => Bounded (a, b, c, d, e) where
  minBound = (minBound, minBound, minBound, minBound, minBound)
  maxBound = (maxBound, maxBound, maxBound, maxBound, maxBound)

-- | Types whose values are numbered. An instance defines `toEnum` and `fromEnum`.
class Enum a where
  -- | The next value. Fails on the last.
  succ :: a -> a
  succ = \x -> toEnum (fromEnum x + 1)
  -- | The previous value. Fails on the first.
  pred :: a -> a
  pred = \x -> toEnum (fromEnum x - 1)
  -- | The value with a number. May fail if there is none.
  toEnum :: Int -> a
  -- | The number of a value.
  fromEnum :: a -> Int
  -- | `[from ..]`
  enumFrom :: a -> [a]
  enumFrom from = map toEnum [fromEnum from ..]
  -- | `[from, next ..]`
  enumFromThen :: a -> a -> [a]
  enumFromThen from next = map toEnum [fromEnum from, fromEnum next ..]
  -- | `[from .. to]`
  enumFromTo :: a -> a -> [a]
  enumFromTo from to = map toEnum [fromEnum from .. fromEnum to]
  -- | `[from, next .. to]`
  enumFromThenTo :: a -> a -> a -> [a]
  enumFromThenTo from next to = map toEnum [fromEnum from, fromEnum next .. fromEnum to]

instance Enum Int where
  succ n = n + 1
  pred n = n - 1
  toEnum n = n
  fromEnum n = n
  enumFrom from = from : enumFrom (from + 1)
  enumFromThen from next = go (next - from) from
    where go step n = n : go step (plusInt step n)
  enumFromTo from to = if from <= to then from : enumFromTo (from + 1) to else []
  enumFromThenTo from next to = if from <= next then up from else down from
    where step   = next - from
          up n   = if n <= to then n : up (n + step) else []
          down n = if to <= n then n : down (n + step) else []

instance Enum Char where
  succ c | c /= maxBound = chr (ord c + 1)
  pred c | c /= minBound = chr (ord c - 1)
  toEnum = chr
  fromEnum = ord
  enumFrom from = enumFromTo from maxBound
  enumFromThen from next =
    if from <= next then enumFromThenTo from next maxBound else enumFromThenTo from next minBound

instance Enum Bool where
  succ False = True
  pred True = False
  toEnum 0 = False
  toEnum 1 = True
  fromEnum False = 0
  fromEnum True  = 1
  enumFrom False = [False, True]
  enumFrom True  = [True]
  enumFromThen from next = if from == next then repeat from else [from, next]

instance Enum Ordering where
  succ LT = EQ
  succ EQ = GT
  pred EQ = LT
  pred GT = EQ
  toEnum 0 = LT
  toEnum 1 = EQ
  toEnum 2 = GT
  fromEnum LT = 0
  fromEnum EQ = 1
  fromEnum GT = 2
  enumFrom from = dropWhile (/= from) [LT, EQ, GT]
  enumFromThen from next
    | from == next = repeat from
    | next == EQ   = [from, EQ, if from == LT then GT else LT]
    | otherwise    = [from, next]

instance Enum () where
  succ _ = failed
  pred _ = failed
  toEnum 0 = ()
  fromEnum () = 0
  enumFrom () = [()]
  enumFromThen () () = repeat ()
  enumFromTo () () = [()]
  enumFromThenTo () () () = repeat ()

-- Numbers -----------------------------------------------------------------------------------------

-- | Types with addition and multiplication. An instance defines `-` or `negate`, and all others.
class Num a where
  -- | Sum, difference or product.
  (+), (-), (*) :: a -> a -> a
  x - y = x + negate y
  -- | The number with the opposite sign.
  negate :: a -> a
  negate x = 0 - x
  -- | The number without its sign.
  abs :: a -> a
  -- | The sign: -1, 0 or 1.
  signum :: a -> a
  -- | What an integer literal means at this type.
  fromInt :: Int -> a

-- | Ordered numbers.
class (Num a, Ord a) => Real a where
  -- | The nearest `Float`.
  toFloat :: a -> Float

-- | Whole numbers. An instance defines `divMod`, `quotRem` and `toInt`.
class (Real a, Enum a) => Integral a where
  -- | The quotient rounded down, or its remainder. Fails if the divisor is 0.
  div, mod :: a -> a -> a
  div x y = fst (divMod x y)
  mod x y = snd (divMod x y)
  -- | The quotient rounded towards 0, or its remainder. Fails if the divisor is 0.
  quot, rem :: a -> a -> a
  quot x y = fst (quotRem x y)
  rem x y = snd (quotRem x y)
  -- | `div` and `mod` at once.
  divMod :: a -> a -> (a, a)
  -- | `quot` and `rem` at once.
  quotRem :: a -> a -> (a, a)
  -- | The same number as an `Int`.
  toInt :: a -> Int

-- | Numbers with division. An instance defines `/` or `recip`, and `fromFloat`.
class Num a => Fractional a where
  -- | The quotient. Fails if the divisor is 0.
  (/) :: a -> a -> a
  x / y = x * recip y
  -- | One divided by the number. Fails on 0.
  recip :: a -> a
  recip x = 1.0 / x
  -- | What a literal with a decimal point means at this type.
  fromFloat :: Float -> a

-- | Numbers that can be rounded. An instance defines `properFraction`.
class (Real a, Fractional a) => RealFrac a where
  -- | The parts before and after the point, both with the number's sign.
  properFraction :: Integral b => a -> (b, a)
  -- | Rounds towards 0.
  truncate :: Integral b => a -> b
  truncate x = fst (properFraction x)
  -- | Rounds to the nearest whole number; a half goes to the even one.
  round :: Integral b => a -> b
  round x = if staysWhole (compare (signum (abs part - 0.5)) 0) then whole else outwards
    where (whole, part) = properFraction x
          outwards      = if part < 0 then whole - 1 else whole + 1
          staysWhole toHalf = toHalf == LT || (toHalf == EQ && even whole)
  -- | Rounds up.
  ceiling :: Integral b => a -> b
  ceiling x = case properFraction x of (whole, part) -> if part > 0 then whole + 1 else whole
  -- | Rounds down.
  floor :: Integral b => a -> b
  floor x = case properFraction x of (whole, part) -> if part < 0 then whole - 1 else whole

-- | Numbers with roots, logarithms and trigonometry.
class Fractional a => Floating a where
  -- | Half a turn, in radians.
  pi :: a
  -- | The natural exponential or logarithm.
  exp, log :: a -> a
  -- | The square root. Fails on a negative number.
  sqrt :: a -> a
  sqrt x = x ** 0.5
  -- | A power with any exponent.
  (**) :: a -> a -> a
  base ** power = exp (log base * power)
  -- | The logarithm of the second argument to the base of the first.
  logBase :: a -> a -> a
  logBase base x = log x / log base
  -- | A function of an angle in radians.
  sin, cos, tan :: a -> a
  tan x = sin x / cos x
  -- | An inverse trigonometric function, in radians.
  asin, acos, atan :: a -> a
  -- | A hyperbolic function.
  sinh, cosh, tanh :: a -> a
  tanh x = sinh x / cosh x
  -- | An inverse hyperbolic function.
  asinh, acosh, atanh :: a -> a

-- | Is it a multiple of 2?
even :: Integral a => a -> Bool
even n = rem n 2 == 0

-- | Is it no multiple of 2?
odd :: Integral a => a -> Bool
odd = \n -> not (even n)

-- | A power, by repeated squaring. Calls `error` on a negative exponent.
(^) :: (Num a, Integral b) => a -> b -> a
base ^ power
  | power < 0  = error "(^): the exponent is negative"
  | power == 0 = 1
  | otherwise  = go base power Nothing
  where
    go square n factors
      | even n    = halve factors
      | n == 1    = withSquare
      | otherwise = halve (Just withSquare)
      where withSquare = case factors of
              Nothing     -> square
              Just others -> square * others
            halve kept = go (square * square) (quot n 2) kept

-- | A whole number at any number type.
fromIntegral :: (Integral a, Num b) => a -> b
fromIntegral = \n -> fromInt (toInt n)

-- | A number at any type with division, by way of `Float`.
realToFrac :: (Real a, Fractional b) => a -> b
realToFrac = \x -> fromFloat (toFloat x)

instance Num Int where
  x + y = plusInt x y
  x - y = minusInt x y
  x * y = timesInt x y
  negate x = minusInt 0 x
  abs x = if 0 <= x then x else negate x
  signum x = if x == 0 then 0 else if x <= 0 then -1 else 1
  fromInt n = n

instance Real Int where
  toFloat n = intToFloat n

instance Integral Int where
  div = divInt
  mod = modInt
  quot = quotInt
  rem = remInt
  divMod x y = (divInt x y, modInt x y)
  quotRem x y = (quotInt x y, remInt x y)
  toInt n = n

plusInt, minusInt, timesInt, divInt, modInt, quotInt, remInt :: Int -> Int -> Int
plusInt, minusInt, timesInt, divInt, modInt, quotInt, remInt external

instance Num Float where
  x + y = plusFloat x y
  x - y = minusFloat x y
  x * y = timesFloat x y
  negate x = negateFloat x
  abs x = if 0.0 <= x then x else negateFloat x
  signum x = if x == 0.0 then 0.0 else if x <= 0.0 then -1.0 else 1.0
  fromInt n = intToFloat n

instance Real Float where
  toFloat x = x

instance Fractional Float where
  x / y = divFloat x y
  fromFloat x = x

instance RealFrac Float where
  properFraction x = let whole = truncate x in (whole, x - intToFloat (toInt whole))
  truncate = \x -> fromInt (truncateFloat x)
  round = \x -> fromInt (roundFloat x)

instance Floating Float where
  pi = 3.141592653589793
  exp = expFloat
  log = logFloat
  sqrt = sqrtFloat
  sin = sinFloat
  cos = cosFloat
  tan = tanFloat
  asin = asinFloat
  acos = acosFloat
  atan = atanFloat
  sinh = sinhFloat
  cosh = coshFloat
  tanh = tanhFloat
  asinh = asinhFloat
  acosh = acoshFloat
  atanh = atanhFloat

intToFloat :: Int -> Float
truncateFloat, roundFloat :: Float -> Int
intToFloat, truncateFloat, roundFloat external

plusFloat, minusFloat, timesFloat, divFloat :: Float -> Float -> Float
plusFloat, minusFloat, timesFloat, divFloat external

negateFloat, expFloat, logFloat, sqrtFloat :: Float -> Float
negateFloat, expFloat, logFloat, sqrtFloat external

sinFloat, cosFloat, tanFloat, asinFloat, acosFloat, atanFloat :: Float -> Float
sinFloat, cosFloat, tanFloat, asinFloat, acosFloat, atanFloat external

sinhFloat, coshFloat, tanhFloat, asinhFloat, acoshFloat, atanhFloat :: Float -> Float
sinhFloat, coshFloat, tanhFloat, asinhFloat, acoshFloat, atanhFloat external

-- Showing -----------------------------------------------------------------------------------------

-- | Text that is still to be put before other text, so that joining costs nothing.
type ShowS = String -> String

-- | Types whose values can be written as text. An instance defines `show` or `showsPrec`.
class Show a where
  -- | The text of a value.
  show :: a -> String
  show x = showsPrec 0 x ""
  -- | The text of an operand of an operator with the given precedence.
  showsPrec :: Int -> a -> ShowS
  showsPrec _ x rest = show x ++ rest
  -- | The text of a list of such values.
  showList :: [a] -> ShowS
  showList = showInBrackets

-- | Puts the text of a value before a string.
shows :: Show a => a -> ShowS
shows = showsPrec 0

-- | Puts a character before a string.
showChar :: Char -> ShowS
showChar = (:)

-- | Puts one string before another.
showString :: String -> ShowS
showString text rest = text ++ rest

-- | Puts parentheses around the text if the first argument says so.
showParen :: Bool -> ShowS -> ShowS
showParen needed inner = if needed then \rest -> '(' : inner (')' : rest) else inner

-- | The texts as the fields of a tuple. Fails on the empty list.
showTuple :: [ShowS] -> ShowS
showTuple fields = showParen True (commas fields)
  where commas [field]                rest = field rest
        commas (field : more@(_ : _)) rest = field (',' : commas more rest)

showAfter :: Show a => Char -> a -> ShowS
showAfter mark x rest = mark : showsPrec 0 x rest

showInBrackets :: Show a => [a] -> ShowS
showInBrackets []       rest = '[' : ']' : rest
showInBrackets (x : xs) rest = showAfter '[' x (foldr (showAfter ',') (']' : rest) xs)

showNumber :: Real a => (a -> String) -> Int -> a -> ShowS
showNumber digits precedence x
  | x < 0     = showParen (precedence > 6) (showString ('-' : (digits $## negate x)))
  | otherwise = showString (digits $## x)

instance Show Int where
  showsPrec = showNumber prim_showIntLiteral

instance Show Float where
  showsPrec = showNumber prim_showFloatLiteral

instance Show Char where
  showsPrec _ c = showString (prim_showCharLiteral $## c)
  showList []           = showString "\"\""
  showList text@(_ : _) = showString (prim_showStringLiteral $## text)

prim_showIntLiteral :: Int -> String
prim_showFloatLiteral :: Float -> String
prim_showCharLiteral :: Char -> String
prim_showStringLiteral :: String -> String
prim_showIntLiteral, prim_showFloatLiteral, prim_showCharLiteral, prim_showStringLiteral external

instance Show a => Show [a] where
  showsPrec _ = showList

instance Show () where
  showsPrec _ () = showString "()"

instance (Show a, Show b) => Show (a, b) where
  showsPrec _ (a, b) = showParen True (shows a . showAfter ',' b)

instance (Show a, Show b, Show c) => Show (a, b, c) where
  showsPrec _ (a, b, c) = showParen True (shows a . showAfter ',' b . showAfter ',' c)

instance (Show a, Show b, Show c, Show d) => Show (a, b, c, d) where
  showsPrec _ (a, b, c, d) =
    showParen True (shows a . showAfter ',' b . showAfter ',' c . showAfter ',' d)

instance (Show a, Show b, Show c, Show d, Show e) => Show (a, b, c, d, e) where
  showsPrec _ (a, b, c, d, e) =
    showParen True (shows a . showAfter ',' b . showAfter ',' c . showAfter ',' d . showAfter ',' e)

instance (Show a, Show b, Show c, Show d, Show e, Show f) => Show (a, b, c, d, e, f) where
  showsPrec _ (a, b, c, d, e, f) = showParen True
    (shows a . showAfter ',' b . showAfter ',' c . showAfter ',' d . showAfter ',' e
             . showAfter ',' f)

-- Reading -----------------------------------------------------------------------------------------

-- | A parser: each way to read a value from the start of a text, with the text left over.
type ReadS a = String -> [(a, String)]

-- | Types whose values can be read from what `show` writes. An instance defines `readsPrec`.
class Read a where
  -- | Parses an operand of an operator with the given precedence.
  readsPrec :: Int -> ReadS a
  -- | Parses a list of such values.
  readList :: ReadS [a]
  readList = readInBrackets

-- | Parses a value at the start of a text. Gives `[]` if there is none.
reads :: Read a => ReadS a
reads = readsPrec 0

-- | The value that a whole text stands for. Fails unless there is exactly one.
read :: Read a => String -> a
read text = case [x | (x, rest) <- reads text, _ <- expect "" rest] of
  [x] -> x

-- | Lets a parser accept parentheses around its input. `True` demands at least one pair.
readParen :: Bool -> ReadS a -> ReadS a
readParen needed parser = if needed then enclosed else \text -> parser text ++ enclosed text
  where enclosed text = closedBy ")" (concatMap (readParen False parser) (expect "(" text))

-- What follows the next lexeme, if that is the wanted one.
expect :: String -> String -> [String]
expect wanted text = [rest | (lexeme, rest) <- lex text, eqString lexeme wanted]

closedBy :: String -> [(a, String)] -> [(a, String)]
closedBy mark parses = [(x, end) | (x, rest) <- parses, end <- expect mark rest]

readAfter :: Read a => String -> ReadS a
readAfter mark text = concatMap reads (expect mark text)

readInBrackets :: Read a => ReadS [a]
readInBrackets = readParen False (\text -> concatMap (items reads) (expect "[" text))
  where items next text = closedBy "]" [([], text)]
          ++ [(x : xs, end) | (x, rest) <- next text, (xs, end) <- items (readAfter ",") rest]

-- Reads the next lexeme, if the parser accepts all of it.
readLexeme :: ReadS a -> ReadS a
readLexeme parser text = [(x, rest) | (lexeme, rest) <- lex text, (x, []) <- parser lexeme]

readNumber :: Num a => ReadS a -> ReadS a
readNumber unsigned = readParen False (\text -> readLexeme unsigned text ++ negative text)
  where negative text =
          [(negate x, end) | rest <- expect "-" text, (x, end) <- readLexeme unsigned rest]

readQuoted :: Char -> ReadS a -> ReadS a
readQuoted quote literal = readParen False (readLexeme quoted)
  where quoted lexeme = if take 1 lexeme == [quote] then literal $## lexeme else []

natural :: ReadS Int
natural lexeme = if null lexeme || not (all isDigit lexeme) then []
                 else prim_readNatLiteral $## lexeme

decimal :: ReadS Float
decimal lexeme = case span isDigit lexeme of
  (_ : _, _ : _) -> prim_readFloatLiteral $## lexeme
  _              -> [(intToFloat n, rest) | (n, rest) <- natural lexeme]

instance Read Int where
  readsPrec _ = readNumber natural

instance Read Float where
  readsPrec _ = readNumber decimal

instance Read Char where
  readsPrec _ = readQuoted '\'' prim_readCharLiteral
  readList text = readQuoted '"' prim_readStringLiteral text ++ readInBrackets text

prim_readNatLiteral :: String -> [(Int, String)]
prim_readFloatLiteral :: String -> [(Float, String)]
prim_readCharLiteral :: String -> [(Char, String)]
prim_readStringLiteral :: String -> [(String, String)]
prim_readNatLiteral, prim_readFloatLiteral, prim_readCharLiteral, prim_readStringLiteral external

instance Read a => Read [a] where
  readsPrec _ = readList

instance Read () where
  readsPrec _ = readTuple id (\text -> [((), rest) | rest <- expect "(" text])

instance (Read a, Read b) => Read (a, b) where
  readsPrec _ = readTuple id twoFields

instance (Read a, Read b, Read c) => Read (a, b, c) where
  readsPrec _ = readTuple (\((a, b), c) -> (a, b, c)) (andField twoFields)

instance (Read a, Read b, Read c, Read d) => Read (a, b, c, d) where
  readsPrec _ = readTuple (\(((a, b), c), d) -> (a, b, c, d)) (andField (andField twoFields))

instance (Read a, Read b, Read c, Read d, Read e) => Read (a, b, c, d, e) where
  readsPrec _ = readTuple (\((((a, b), c), d), e) -> (a, b, c, d, e))
                          (andField (andField (andField twoFields)))

instance (Read a, Read b, Read c, Read d, Read e, Read f) => Read (a, b, c, d, e, f) where
  readsPrec _ = readTuple (\(((((a, b), c), d), e), f) -> (a, b, c, d, e, f))
                          (andField (andField (andField (andField twoFields))))

-- The fields of a tuple are read as nested pairs, and flattened at the closing parenthesis.
readTuple :: (a -> b) -> ReadS a -> ReadS b
readTuple flatten fields =
  readParen False (\text -> [(flatten x, rest) | (x, rest) <- closedBy ")" (fields text)])

twoFields :: (Read a, Read b) => ReadS (a, b)
twoFields text = andField (readAfter "(") text

andField :: Read b => ReadS a -> ReadS (a, b)
andField earlier text = [((x, y), end) | (x, rest) <- earlier text, (y, end) <- readAfter "," rest]

-- | The first lexeme after any white space: `""` at the end of the text, none if it is malformed.
lex :: ReadS String
lex text = case text of
    [] -> [("", "")]
    c : cs
      | isSpace c             -> lex cs
      | isAlpha c             -> keep c [span (\d -> isAlphaNum d || d == '_' || d == '\'') cs]
      | isDigit c             -> lexRun isDigit lexFraction text
      | c `elem` "()[]{},;`_" -> [([c], cs)]
      | isSymbol c            -> keep c [span isSymbol cs]
      | c == '"'              -> keep c (lexString cs)
      | c == '\''             -> filter ((/= "'''") . fst) (keep c (lexCharacter closeQuote cs))
      | otherwise             -> []
  where isSymbol c = c `elem` "!#$%&*+-./:<=>?@\\^|~"
        closeQuote rest = [("'", end) | '\'' : end <- [rest]]

-- The lexers below are the states of an automaton. Each reads the remainder of a lexeme, and
-- `keep` puts back the character that led to it.
keep :: Char -> [(String, String)] -> [(String, String)]
keep c parses = [(c : lexeme, rest) | (lexeme, rest) <- parses]

lexRun :: (Char -> Bool) -> ReadS String -> ReadS String
lexRun p next text = case text of
  c : cs | p c -> keep c (lexRun p next cs)
  _            -> next text

lexFraction :: ReadS String
lexFraction text = case text of
  '.' : digits@(d : _) | isDigit d -> keep '.' (lexRun isDigit lexExponent digits)
  _                                -> lexExponent text

-- As in base, an `e` without digits spoils the number before it.
lexExponent :: ReadS String
lexExponent text = case text of
    e : rest | e == 'e' || e == 'E' -> keep e (digits True rest)
    _                               -> [("", text)]
  where digits _ [] = []
        digits signAllowed rest@(c : cs)
          | isDigit c                    = [span isDigit rest]
          | signAllowed && c `elem` "+-" = keep c (digits False cs)
          | otherwise                    = []

lexString :: ReadS String
lexString text = case text of
    '"' : rest                  -> [("\"", rest)]
    '\\' : '&' : rest           -> emptyEscape rest
    '\\' : c : rest | isSpace c -> closeGap (dropWhile isSpace rest)
    _                           -> lexCharacter lexString text
  where emptyEscape rest = keep '\\' (keep '&' (lexString rest))
        closeGap rest    = concat [emptyEscape end | '\\' : end <- [rest]]

lexCharacter :: ReadS String -> ReadS String
lexCharacter _    []       = []
lexCharacter next (c : cs) = keep c (if c == '\\' then escape cs else next cs)
  where
    escape [] = []
    escape (e : es)
      | e `elem` "abfnrtv\\\"'" = keep e (next es)
      | e == 'o'  = keep e (lexRun isOctDigit next es)
      | e == 'x'  = keep e (lexRun isHexDigit next es)
      | isDigit e = keep e (lexRun isDigit next es)
      | isUpper e = keep e (lexRun (\d -> isUpper d || isDigit d) next es)
      | e == '^'  = keep e (concat [keep k (next ks) | k : ks <- [es], between '@' '_' k])
      | otherwise = []

-- Monoids -----------------------------------------------------------------------------------------

-- | Types whose values can be joined, in any grouping, and that have a neutral value.
class Monoid a where
  -- | The value that `mappend` ignores.
  mempty :: a
  -- | Joins two values.
  mappend :: a -> a -> a
  -- | Joins all values of a list.
  mconcat :: [a] -> a
  mconcat = foldr mappend mempty

instance Monoid [a] where
  mempty = []
  mappend = (++)
  mconcat lists = concat lists

instance Monoid Ordering where
  mempty = EQ
  mappend LT _        = LT
  mappend EQ tieBreak = tieBreak
  mappend GT _        = GT

instance Monoid a => Monoid (Maybe a) where
  mempty = Nothing
  mappend Nothing  other    = other
  mappend (Just x) Nothing  = Just x
  mappend (Just x) (Just y) = Just (mappend x y)

instance Monoid b => Monoid (a -> b) where
  mempty _ = mempty
  mappend f g x = mappend (f x) (g x)

instance Monoid a => Monoid (IO a) where
  mempty = returnIO mempty
  mappend = liftM2 mappend

instance Monoid () where
  mempty = ()
  mappend _ _ = ()
  mconcat _ = ()

instance (Monoid a, Monoid b) => Monoid (a, b) where
  mempty = (mempty, mempty)
  mappend (a, b) (t, u) = (mappend a t, mappend b u)

instance (Monoid a, Monoid b, Monoid c) => Monoid (a, b, c) where
  mempty = (mempty, mempty, mempty)
  mappend (a, b, c) (t, u, v) = (mappend a t, mappend b u, mappend c v)

instance (Monoid a, Monoid b, Monoid c, Monoid d) => Monoid (a, b, c, d) where
  mempty = (mempty, mempty, mempty, mempty)
  mappend (a, b, c, d) (t, u, v, w) = (mappend a t, mappend b u, mappend c v, mappend d w)

instance (Monoid a, Monoid b, Monoid c, Monoid d, Monoid e) => Monoid (a, b, c, d, e) where
  mempty = (mempty, mempty, mempty, mempty, mempty)
  mappend (a, b, c, d, e) (t, u, v, w, x) =
    (mappend a t, mappend b u, mappend c v, mappend d w, mappend e x)

-- Functors and monads -----------------------------------------------------------------------------

-- | Containers and computations whose results can be mapped. An instance defines `fmap`.
class Functor f where
  -- | Applies a function to each result.
  fmap :: (a -> b) -> f a -> f b
  -- | Replaces each result by one value.
  (<$) :: a -> f b -> f a
  (<$) = \x -> fmap (const x)

-- | Functors whose computations can run in turn. An instance defines `pure`, and `<*>` or `liftA2`.
class Functor f => Applicative f where
  -- | Gives a value and does nothing else.
  pure :: a -> f a
  -- | Runs both, and applies the first result to the second.
  (<*>) :: f (a -> b) -> f a -> f b
  (<*>) = liftA2 id
  -- | Runs both, and keeps the second result.
  (*>) :: f a -> f b -> f b
  first *> second = (id <$ first) <*> second
  -- | Runs both, and keeps the first result.
  (<*) :: f a -> f b -> f a
  (<*) = liftA2 const
  -- | Runs both, and combines their results.
  liftA2 :: (a -> b -> c) -> f a -> f b -> f c
  liftA2 f first = (fmap f first <*>)

-- | Computations that can come to nothing and be retried. An instance defines `empty` and `<|>`.
class Applicative f => Alternative f where
  -- | The computation without a result.
  empty :: f a
  -- | Offers the second computation besides, or instead of, the first.
  (<|>) :: f a -> f a -> f a
  -- | Repeats a computation at least once.
  some :: f a -> f [a]
  some step = atLeastOnce step
  -- | Repeats a computation any number of times.
  many :: f a -> f [a]
  many step = atLeastOnce step <|> pure []

atLeastOnce :: Alternative f => f a -> f [a]
atLeastOnce step = fmap (:) step <*> (atLeastOnce step <|> pure [])

-- | Computations that can depend on earlier results, as in `do`. An instance defines `>>=`.
class Applicative m => Monad m where
  -- | Runs a computation, and then the one that its result selects.
  (>>=) :: m a -> (a -> m b) -> m b
  -- | Runs both, and keeps the second result.
  (>>) :: m a -> m b -> m b
  first >> second = first >>= \_ -> second
  -- | Another name for `pure`.
  return :: a -> m a
  return = pure

-- | Monads in which a pattern of a `do` block may mismatch.
class Monad m => MonadFail m where
  -- | Gives up, with a reason.
  fail :: String -> m a

-- | `fmap` as an operator.
(<$>) :: Functor f => (a -> b) -> f a -> f b
(<$>) = fmap

-- | `>>=`, written from right to left.
(=<<) :: Monad m => (a -> m b) -> m a -> m b
next =<< first = first >>= next

-- | `<*>`, by way of `>>=`.
ap :: Monad m => m (a -> b) -> m a -> m b
ap function argument = function >>= \f -> argument >>= \x -> return (f x)

-- | `liftA2`, by way of `>>=`.
liftM2 :: Monad m => (a -> b -> c) -> m a -> m b -> m c
liftM2 f first second = first >>= \x -> second >>= \y -> return (f x y)

-- | Runs the computations in order, and lists their results.
sequence :: Monad m => [m a] -> m [a]
sequence steps = mapM id steps

-- | Runs the computations in order, for their effects alone.
sequence_ :: Monad m => [m a] -> m ()
sequence_ = mapM_ id

-- | Runs a computation for each element, and lists the results.
mapM :: Monad m => (a -> m b) -> [a] -> m [b]
mapM f = go
  where go []       = return []
        go (x : xs) = f x >>= \y -> go xs >>= \ys -> return (y : ys)

-- | Runs a computation for each element, for its effect alone.
mapM_ :: Monad m => (a -> m b) -> [a] -> m ()
mapM_ f = go
  where go []       = return ()
        go (x : xs) = f x >> go xs

instance Functor [] where
  fmap = map

instance Applicative [] where
  pure x = [x]
  fs <*> xs = concatMap (\f -> map f xs) fs
  xs *> ys = concatMap (const ys) xs
  liftA2 f xs ys = concatMap (\x -> map (\y -> f x y) ys) xs

instance Alternative [] where
  empty = []
  (<|>) = (++)

instance Monad [] where
  xs >>= f = concatMap f xs
  (>>) = (*>)

instance MonadFail [] where
  fail _ = []

instance Functor Maybe where
  fmap _ Nothing  = Nothing
  fmap f (Just x) = Just (f x)

instance Applicative Maybe where
  pure = Just
  Nothing <*> _        = Nothing
  Just f  <*> argument = fmap f argument
  Nothing *> _      = Nothing
  Just _  *> second = second
  liftA2 f first second = fmap f first <*> second

instance Alternative Maybe where
  empty = Nothing
  Nothing        <|> second = second
  first@(Just _) <|> _      = first

instance Monad Maybe where
  Nothing >>= _ = Nothing
  Just x  >>= f = f x
  (>>) = (*>)

instance MonadFail Maybe where
  fail _ = Nothing

instance Functor (Either e) where
  fmap _ (Left problem) = Left problem
  fmap f (Right x)      = Right (f x)

instance Applicative (Either e) where
  pure = Right
  (<*>) = ap

instance Monad (Either e) where
  Left problem >>= _ = Left problem
  Right x      >>= f = f x

instance Functor ((->) e) where
  fmap = (.)

instance Applicative ((->) e) where
  pure = const
  (<*>) f g env = f env (g env)
  liftA2 combine f g env = combine (f env) (g env)

instance Monad ((->) e) where
  f >>= next = \env -> next (f env) env

-- Input and output --------------------------------------------------------------------------------

-- | Actions on the outside world.
external data IO _

instance Functor IO where
  fmap f action = bindIO action (\x -> returnIO (f x))

instance Applicative IO where
  pure = returnIO
  (<*>) = ap
  first *> second = bindIO first (\_ -> second)
  liftA2 = liftM2

instance Alternative IO where
  empty = fail "mzero"
  first <|> second = catch first (\_ -> second)

instance Monad IO where
  (>>=) = bindIO
  (>>) = (*>)
  return = returnIO

instance MonadFail IO where
  fail reason = ioError (UserError reason)

returnIO :: a -> IO a
bindIO :: IO a -> (a -> IO b) -> IO b
returnIO, bindIO external

-- | Reads the next character of standard input.
getChar :: IO Char
getChar external

-- | Reads standard input up to the next newline, which is dropped.
getLine :: IO String
getLine = getChar >>= \c -> if c == '\n' then return "" else fmap (c :) getLine

-- | Writes a character to standard output.
putChar :: Char -> IO ()
putChar c = prim_putChar $# c

-- | Writes a string to standard output.
putStr :: String -> IO ()
putStr []       = return ()
putStr (c : cs) = putChar c >> putStr cs

-- | Writes a string and a newline to standard output.
putStrLn :: String -> IO ()
putStrLn text = putStr text >> putChar '\n'

-- | Writes the text of a value and a newline to standard output.
print :: Show a => a -> IO ()
print = \x -> putStrLn (show x)

-- | Solves a constraint between two actions. Fails on `False`.
doSolve :: Bool -> IO ()
doSolve constraint | constraint = return ()

-- | The name of a file or folder.
type FilePath = String

-- | The text of a file, read as it is needed.
readFile :: FilePath -> IO String
readFile path = prim_readFile $## path

-- | Makes a text the whole content of a file.
writeFile :: FilePath -> String -> IO ()
writeFile path text = (prim_writeFile $## path) text

-- | Adds a text to the end of a file, which is created if need be.
appendFile :: FilePath -> String -> IO ()
appendFile path text = (prim_appendFile $## path) text

prim_putChar :: Char -> IO ()
prim_readFile :: String -> IO String
prim_writeFile, prim_appendFile :: String -> String -> IO ()
prim_putChar, prim_readFile, prim_writeFile, prim_appendFile external

-- | Why an action stopped: the system, the program, a failure, or a choice between actions.
data IOError = IOError String | UserError String | FailError String | NondetError String
  deriving Eq

instance Show IOError where
  show (IOError reason)     = "i/o error: " ++ reason
  show (UserError reason)   = "user error: " ++ reason
  show (FailError reason)   = "fail error: " ++ reason
  show (NondetError reason) = "nondet error: " ++ reason

-- | An error of the program's own, for `ioError`.
userError :: String -> IOError
userError = UserError

-- | Stops the running action with an error that `catch` can handle.
ioError :: IOError -> IO a
ioError problem = error (show problem)

-- | Runs an action, and the handler if it stops with an error or fails.
catch :: IO a -> (IOError -> IO a) -> IO a
catch external

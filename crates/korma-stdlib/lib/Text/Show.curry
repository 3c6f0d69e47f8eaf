-- | Text built by composing functions. As in base, these are not the Prelude's operations of the
--   same names, so a module that uses them must hide or qualify one set.
module Text.Show (ShowS, showChar, showString, showParen, shows) where

-- | Text that is still to be put before other text.
type ShowS = String -> String

-- | Puts a character before a string.
showChar :: Char -> ShowS
showChar c = \rest -> c : rest

-- | Puts one string before another.
showString :: String -> ShowS
showString text = \rest -> text ++ rest

-- | Puts parentheses around the text if the first argument says so.
showParen :: Bool -> ShowS -> ShowS
showParen False inner = inner
showParen True  inner = \rest -> '(' : inner (')' : rest)

-- | Puts what `show` gives for a value before a string.
shows :: Show a => a -> ShowS
shows = \x -> showString (show x)

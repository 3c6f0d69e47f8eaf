-- | Operations whose result depends on when they are evaluated. They are meant for debugging.
module System.IO.Unsafe
  ( unsafePerformIO, trace, spawnConstraint
  , isVar, identicalVar, isGround, compareAnyTerm
  , showAnyTerm, showAnyExpression, readsAnyUnqualifiedTerm, readAnyUnqualifiedTerm
  ) where

import System.IO (hPutStrLn, stderr)

-- | The result of an action, which runs when that result is needed.
unsafePerformIO :: IO a -> a
unsafePerformIO external

-- | The second argument. Evaluating the call writes the message to standard error.
trace :: String -> a -> a
trace message result = unsafePerformIO (fmap (const result) (hPutStrLn stderr message))

-- | Like `&>`, but goes on with the result while the constraint waits for a variable.
spawnConstraint :: Bool -> a -> a
spawnConstraint external

-- | Is the value a free variable at this moment?
isVar :: Data a => a -> Bool
isVar x = prim_isVar $! x

-- | Are both values one and the same free variable at this moment?
identicalVar :: Data a => a -> a -> Bool
identicalVar x y = (prim_identicalVar $! y) $! x

-- | Is the value without free variables at this moment?
isGround :: Data a => a -> Bool
isGround x = prim_isGround $!! x

-- | Orders any two terms: constructors as they are declared, free variables in some fixed way.
compareAnyTerm :: a -> a -> Ordering
compareAnyTerm external

-- | The text of a fully evaluated term in prefix form, free variables included.
showAnyTerm :: a -> String
showAnyTerm x = prim_showAnyTerm $!! x

-- | The text of an expression in prefix form, as far as it happens to be evaluated.
showAnyExpression :: a -> String
showAnyExpression external

-- | Parses what `showAnyTerm` writes, with constructors from the given modules (at least one).
readsAnyUnqualifiedTerm :: [String] -> ReadS a
readsAnyUnqualifiedTerm modules text
  | null modules = error "System.IO.Unsafe.readsAnyUnqualifiedTerm: no module is given"
  | otherwise    = (prim_readsAnyUnqualifiedTerm $## modules) $## text

-- | The term that a whole text stands for. Calls `error` unless there is exactly one.
readAnyUnqualifiedTerm :: [String] -> String -> a
readAnyUnqualifiedTerm modules text = case readsAnyUnqualifiedTerm modules text of
  [(term, rest)] | all isSpace rest -> term
  _ -> error "System.IO.Unsafe.readAnyUnqualifiedTerm: the text is not exactly one term"

prim_isVar, prim_isGround :: a -> Bool
prim_identicalVar :: a -> a -> Bool
prim_isVar, prim_isGround, prim_identicalVar external

prim_showAnyTerm :: a -> String
prim_readsAnyUnqualifiedTerm :: [String] -> String -> [(a, String)]
prim_showAnyTerm, prim_readsAnyUnqualifiedTerm external

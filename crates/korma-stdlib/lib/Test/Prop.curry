-- | The vocabulary of properties for CurryCheck. As in base, it lets a module state properties but
--   not run them: the test tool swaps in a library of its own, and here they all call `error`.
module Test.Prop
  ( Prop, (-=-), (<~>), (<~~>), (~>), (<~), (<=>)
  , is, isAlways, isEventually, uniquely, always, eventually
  , failing, successful, deterministic, (#), (#<), (#>)
  , PropIO, returns, sameReturns, toError, toIOError
  , (==>), for, forAll, label, classify, trivial, collect, collectAs
  , solutionOf, valuesOf
  ) where

import Test.Prop.Types (Prop, PropIO)

infixr 0 ==>
infix  1 -=-, <~>, <~~>, ~>, <~, <=>, #, #<, #>
infix  1 `is`, `isAlways`, `isEventually`, `returns`, `sameReturns`, `trivial`

-- Values ------------------------------------------------------------------------------------------

-- | Each side has one value, and these are equal.
(-=-) :: (Eq a, Show a) => a -> a -> Prop
_ -=- _ = needsTestTool "(-=-)"

-- | Both sides have the same set of values.
(<~>) :: (Eq a, Show a) => a -> a -> Prop
_ <~> _ = needsTestTool "(<~>)"

-- | Both sides have the same values, each equally often.
(<~~>) :: (Eq a, Show a) => a -> a -> Prop
_ <~~> _ = needsTestTool "(<~~>)"

-- | The left side has all values of the right.
(~>) :: (Eq a, Show a) => a -> a -> Prop
_ ~> _ = needsTestTool "(~>)"

-- | The right side has all values of the left.
(<~) :: (Eq a, Show a) => a -> a -> Prop
_ <~ _ = needsTestTool "(<~)"

-- | No program can tell the two operations apart.
(<=>) :: a -> a -> Prop
_ <=> _ = needsTestTool "(<=>)"

-- | The expression has one value, and it passes the test.
is :: Show a => a -> (a -> Bool) -> Prop
is _ _ = needsTestTool "is"

-- | Every value passes the test.
isAlways :: Show a => a -> (a -> Bool) -> Prop
isAlways _ = needsTestTool "isAlways"

-- | Some value passes the test.
isEventually :: Show a => a -> (a -> Bool) -> Prop
isEventually _ = needsTestTool "isEventually"

-- | The only value is `True`.
uniquely :: Bool -> Prop
uniquely _ = needsTestTool "uniquely"

-- | No value is `False`.
always :: Bool -> Prop
always _ = needsTestTool "always"

-- | Some value is `True`.
eventually :: Bool -> Prop
eventually _ = needsTestTool "eventually"

-- Numbers of values -------------------------------------------------------------------------------

-- | There is no value.
failing :: Show a => a -> Prop
failing _ = needsTestTool "failing"

-- | There is a value.
successful :: Show a => a -> Prop
successful _ = needsTestTool "successful"

-- | There is one value and no other.
deterministic :: Show a => a -> Prop
deterministic _ = needsTestTool "deterministic"

-- | There are so many values.
(#) :: (Eq a, Show a) => a -> Int -> Prop
_ # _ = needsTestTool "(#)"

-- | There are fewer than so many values.
(#<) :: (Eq a, Show a) => a -> Int -> Prop
_ #< _ = needsTestTool "(#<)"

-- | There are more than so many values.
(#>) :: (Eq a, Show a) => a -> Int -> Prop
_ #> _ = needsTestTool "(#>)"

-- Actions -----------------------------------------------------------------------------------------

-- | The action gives this result.
returns :: (Eq a, Show a) => IO a -> a -> PropIO
returns _ _ = needsTestTool "returns"

-- | Both actions give the same result.
sameReturns :: (Eq a, Show a) => IO a -> IO a -> PropIO
sameReturns _ _ = needsTestTool "sameReturns"

-- | Evaluating the expression stops with an error.
toError :: a -> PropIO
toError _ = needsTestTool "toError"

-- | Running the action stops with an error.
toIOError :: IO a -> PropIO
toIOError _ = needsTestTool "toIOError"

-- Properties of properties ------------------------------------------------------------------------

-- | The property holds in the cases that meet the condition.
(==>) :: Bool -> Prop -> Prop
_ ==> _ = needsTestTool "(==>)"

-- | The property holds for each value of the expression.
for :: Show a => a -> (a -> Prop) -> Prop
for _ _ = needsTestTool "for"

-- | The property holds for each element of the list.
forAll :: Show a => [a] -> (a -> Prop) -> Prop
forAll _ _ = needsTestTool "forAll"

-- | Counts the cases of a property under a name.
label :: String -> Prop -> Prop
label _ _ = needsTestTool "label"

-- | Counts the cases that meet the condition under a name.
classify :: Bool -> String -> Prop -> Prop
classify _ _ _ = needsTestTool "classify"

-- | Counts the cases that meet the condition as trivial.
trivial :: Bool -> Prop -> Prop
trivial _ _ = needsTestTool "trivial"

-- | Counts the cases by the text of a value.
collect :: Show a => a -> Prop -> Prop
collect _ _ = needsTestTool "collect"

-- | Counts the cases by a name and the text of a value.
collectAs :: Show a => String -> a -> Prop -> Prop
collectAs _ _ _ = needsTestTool "collectAs"

-- Test data ---------------------------------------------------------------------------------------

-- | Has each value that satisfies the predicate.
solutionOf :: Data a => (a -> Bool) -> a
solutionOf p = let candidate free in p candidate &> candidate

-- | The values of an expression, in the order in which the test tool tries them.
valuesOf :: a -> [a]
valuesOf = needsTestTool "valuesOf"

needsTestTool :: String -> a
needsTestTool name = error ("Test.Prop: " ++ name ++ " runs only under CurryCheck")

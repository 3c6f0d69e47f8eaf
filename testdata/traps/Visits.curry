-- A failure far down, which no condition excludes and which some callers never ask for.
module Visits where

data Mode = Lenient | Strict

level0, level1, level2, level3, level4 :: (Mode -> Bool) -> String -> Int
level0 isStrict text = if isStrict Strict then length (head (words text)) else length text
level1 isStrict text = 1 + level0 isStrict (reverse text)
level2 isStrict text = 1 + level1 isStrict (reverse text)
level3 isStrict text = 1 + level2 isStrict (reverse text)
level4 isStrict text = 1 + level3 isStrict (reverse text)

level5, level6, level7, level8 :: (Mode -> Bool) -> String -> Int
level5 isStrict text = 1 + level4 isStrict (reverse text)
level6 isStrict text = 1 + level5 isStrict (reverse text)
level7 isStrict text = 1 + level6 isStrict (reverse text)
level8 isStrict text = 1 + level7 isStrict (reverse text)

safeNeverStrict, unsafeStrictByChoice, unsafeStrictIfLong :: String -> Int
safeNeverStrict = level8 (const False)
unsafeStrictByChoice = level8 (\_ -> False ? True)
unsafeStrictIfLong text = level8 (const (length text == 30)) (drop 30 text)

isLenient :: Mode -> Bool
isLenient Lenient = True
isLenient Strict = False

safeOnlyLenient, unsafeNegated, unsafeSecondCall :: String -> Int
safeOnlyLenient = level8 isLenient
unsafeNegated = level8 (not . isLenient)
unsafeSecondCall text = level8 isLenient text + level7 (const True) text

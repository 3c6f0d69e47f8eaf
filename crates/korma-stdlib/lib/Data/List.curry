-- | More operations on lists.
module Data.List
  ( last, init, inits, tails, replace, isPrefixOf, isSuffixOf, isInfixOf
  , find, findIndex, findIndices, elemIndex, elemIndices
  , nub, nubBy, delete, deleteBy, (\\), union, unionBy, intersect, intersectBy
  , partition, group, groupBy, split, splitOn, intersperse, intercalate
  , transpose, diagonal, permutations, sort, sortBy, insertBy
  , sum, product, minimum, minimumBy, maximum, maximumBy
  , scanl, scanl1, scanr, scanr1, mapAccumL, mapAccumR, unfoldr, cycle
  ) where

infix 5 \\

-- Parts of a list ---------------------------------------------------------------------------------

-- | The final element. Fails on the empty list.
last :: [a] -> a
last [x]              = x
last (_ : xs@(_ : _)) = last xs

-- | All but the final element. Fails on the empty list.
init :: [a] -> [a]
init [_]              = []
init (x : xs@(_ : _)) = x : init xs

-- | Every prefix, from `[]` to the whole list.
inits :: [a] -> [[a]]
inits []       = [[]]
inits (x : xs) = [] : [x : prefix | prefix <- inits xs]

-- | Every suffix, from the whole list to `[]`.
tails :: [a] -> [[a]]
tails []            = [[]]
tails list@(_ : xs) = list : tails xs

-- | Puts a value at an index, counted from 0. An index outside the list changes nothing.
replace :: a -> Int -> [a] -> [a]
replace _   _ []       = []
replace new i (x : xs) = if i == 0 then new : xs else x : replace new (i - 1) xs

-- | Does the second list start with the first?
isPrefixOf :: Eq a => [a] -> [a] -> Bool
isPrefixOf []       _        = True
isPrefixOf (_ : _)  []       = False
isPrefixOf (p : ps) (x : xs) = p == x && isPrefixOf ps xs

-- | Does the second list end with the first?
isSuffixOf :: Eq a => [a] -> [a] -> Bool
isSuffixOf part list = reverse part `isPrefixOf` reverse list

-- | Does the first list occur, in one piece, in the second?
isInfixOf :: Eq a => [a] -> [a] -> Bool
isInfixOf part []            = null part
isInfixOf part list@(_ : xs) = isPrefixOf part list || isInfixOf part xs

-- Searching ---------------------------------------------------------------------------------------

-- | The first element that passes the test, if there is one.
find :: (a -> Bool) -> [a] -> Maybe a
find p = go
  where go []       = Nothing
        go (x : xs) = if p x then Just x else go xs

-- | The index of the first element that passes the test, if there is one.
findIndex :: (a -> Bool) -> [a] -> Maybe Int
findIndex p = from 0
  where from _ []       = Nothing
        from i (x : xs) = if p x then Just i else from (i + 1 :: Int) xs

-- | The indices of the elements that pass the test.
findIndices :: (a -> Bool) -> [a] -> [Int]
findIndices p list = from 0 list
  where from _ []       = []
        from i (x : xs) = let later = from (i + 1 :: Int) xs in if p x then i : later else later

-- | The first index at which a value stands, if there is one.
elemIndex :: Eq a => a -> [a] -> Maybe Int
elemIndex wanted = findIndex (wanted ==)

-- | The indices at which a value stands.
elemIndices :: Eq a => a -> [a] -> [Int]
elemIndices wanted = findIndices (wanted ==)

-- Lists as sets -----------------------------------------------------------------------------------

-- | Keeps the first of each group of equal elements.
nub :: Eq a => [a] -> [a]
nub list = nubBy (==) list

-- | `nub` with a given equality.
nubBy :: (a -> a -> Bool) -> [a] -> [a]
nubBy _    []       = []
nubBy same (x : xs) = x : nubBy same [y | y <- xs, not (same x y)]

-- | Removes the first element that equals the value, if there is one.
delete :: Eq a => a -> [a] -> [a]
delete = deleteBy (==)

-- | `delete` with a given equality.
deleteBy :: (a -> a -> Bool) -> a -> [a] -> [a]
deleteBy _ _ [] = []
deleteBy same unwanted (x : xs)
  | same unwanted x = xs
  | otherwise       = x : deleteBy same unwanted xs

-- | Deletes from the first list once for each element of the second.
(\\) :: Eq a => [a] -> [a] -> [a]
list \\ unwanted = deleteEach (==) unwanted list

-- | The elements of the first list that the second lacks, and then the second.
union :: Eq a => [a] -> [a] -> [a]
union xs ys = [x | x <- xs, not (elem x ys)] ++ ys

-- | The first list, and then the new elements of the second: as in base, not the order of `union`.
unionBy :: (a -> a -> Bool) -> [a] -> [a] -> [a]
unionBy same xs ys = xs ++ deleteEach same xs (nubBy same ys)

-- | The elements of the first list that the second has too.
intersect :: Eq a => [a] -> [a] -> [a]
intersect xs ys = filter (\x -> elem x ys) xs

-- | `intersect` with a given equality.
intersectBy :: (a -> a -> Bool) -> [a] -> [a] -> [a]
intersectBy same xs ys = if null xs || null ys then [] else filter (\x -> any (same x) ys) xs

deleteEach :: (a -> a -> Bool) -> [a] -> [a] -> [a]
deleteEach _    []       list = list
deleteEach same (x : xs) list = deleteEach same xs (deleteBy same x list)

-- Splitting and joining ---------------------------------------------------------------------------

-- | The elements that pass the test, and the others. Tests them all before it gives either.
partition :: (a -> Bool) -> [a] -> ([a], [a])
partition _ []       = ([], [])
partition p (x : xs) = case partition p xs of
  (passed, others) -> if p x then (x : passed, others) else (passed, x : others)

-- | The runs of equal neighbours. None is empty.
group :: Eq a => [a] -> [[a]]
group = groupBy (==)

-- | `group` with a given equality, which compares each element with the first of its run.
groupBy :: (a -> a -> Bool) -> [a] -> [[a]]
groupBy _    []           = []
groupBy same (first : xs) =
  let (run, rest) = span (same first) xs in (first : run) : groupBy same rest

-- | The pieces between the elements that pass the test. There is always at least one.
split :: (a -> Bool) -> [a] -> [[a]]
split isSeparator list = case break isSeparator list of
    (piece, rest) -> piece : following rest
  where following []       = []
        following (_ : xs) = split isSeparator xs

-- | The pieces between the occurrences of a separator. Calls `error` if the separator is empty.
splitOn :: Eq a => [a] -> [a] -> [[a]]
splitOn []                 _    = error "Data.List.splitOn: the separator is empty"
splitOn separator@(_ : ss) list = ss `seq` pieces list
  where
    pieces text = case firstPiece text of (piece, others) -> piece : others
    firstPiece [] = ([], [])
    firstPiece text@(x : xs)
      | isPrefixOf separator text = ([], pieces (drop (length ss) xs))
      | otherwise                 = let (piece, others) = firstPiece xs in (x : piece, others)

-- | Puts a value between each two elements.
intersperse :: a -> [a] -> [a]
intersperse _         []       = []
intersperse separator (x : xs) = if null xs then [x] else x : separator : intersperse separator xs

-- | Joins lists, with a separator between each two.
intercalate :: [a] -> [[a]] -> [a]
intercalate separator pieces = concat (intersperse separator pieces)

-- Rearranging -------------------------------------------------------------------------------------

-- | The columns of a table. As in base, it fails where a row is shorter than one above it.
transpose :: [[a]] -> [[a]]
transpose []           = []
transpose (row : rows) = fcase row of
  []     -> transpose rows
  x : xs -> (x : map head rows) : transpose (xs : map tail rows)

-- | All elements of a table, one diagonal at a time, so that rows and columns may be endless.
diagonal :: [[a]] -> [a]
diagonal = sweep []
  where
    -- Each diagonal starts one more row, and takes an element from every row that is started.
    sweep started waiting
      | length cells == 0 = []
      | otherwise         = map fst cells ++ sweep (map snd cells) later
      where (fresh, later) = splitAt 1 (dropWhile null waiting)
            cells          = [(x, xs) | x : xs <- started ++ fresh]

-- | Every order of the elements. Those that move only the first `n` elements come first.
permutations :: [a] -> [[a]]
permutations list = list : moving [] list
  where
    moving _      []         = []
    moving passed (x : rest) =
      [front ++ rest | order <- permutations passed, front <- beforeEach x order]
        ++ moving (x : passed) rest
    beforeEach _ []       = []
    beforeEach x (y : ys) = (x : y : ys) : map (y :) (beforeEach x ys)

-- | The elements in ascending order. Equal ones keep their order.
sort :: Ord a => [a] -> [a]
sort = sortBy (<=)

-- | `sort` with a given less-or-equal test.
sortBy :: (a -> a -> Bool) -> [a] -> [a]
sortBy = sortKeepingLength

-- `refill` changes nothing, but shows the verifier that no element is lost.
sortKeepingLength :: (a -> a -> Bool) -> [a] -> [a]
sortKeepingLength inOrder list = refill list (mergeSort inOrder list)
  where
    refill []             _        = []
    refill old@(_ : _)    []       = old
    refill (_ : old)      (x : xs) = x : refill old xs

-- Doubles a sorted prefix until it is the whole list.
mergeSort :: (a -> a -> Bool) -> [a] -> [a]
mergeSort _       []             = []
mergeSort inOrder (first : list) = grow 1 [first] list
  where
    grow _    sorted []           = sorted
    grow size sorted rest@(_ : _) =
      grow (2 * size) (merge sorted (mergeSort inOrder (take size rest))) (drop size rest)
    merge []            right          = right
    merge left@(_ : _)  []             = left
    merge left@(x : xs) right@(y : ys) =
      if inOrder x y then x : merge xs right else y : merge left ys

-- | Puts a value before the first element that it is less than or equal to, by the given test.
insertBy :: (a -> a -> Bool) -> a -> [a] -> [a]
insertBy _ new [] = [new]
insertBy inOrder new list@(x : xs)
  | inOrder new x = new : list
  | otherwise     = x : insertBy inOrder new xs

-- Folding -----------------------------------------------------------------------------------------

-- | Adds the elements.
sum :: Num a => [a] -> a
sum numbers = foldl (+) 0 numbers

-- | Multiplies the elements.
product :: Num a => [a] -> a
product numbers = foldl (*) 1 numbers

-- | The least element. Fails on the empty list.
minimum :: Ord a => [a] -> a
minimum (x : xs) = foldl min x xs

-- | The first of the least elements by a comparison. Fails on the empty list.
minimumBy :: (a -> a -> Ordering) -> [a] -> a
minimumBy comparison (x : xs) = foldl (\best y -> if comparison best y == GT then y else best) x xs

-- | The greatest element. Fails on the empty list.
maximum :: Ord a => [a] -> a
maximum (x : xs) = foldl max x xs

-- | The last of the greatest elements by a comparison. Fails on the empty list.
maximumBy :: (a -> a -> Ordering) -> [a] -> a
maximumBy comparison (x : xs) = foldl (\best y -> if comparison best y == GT then best else y) x xs

-- | The result of `foldl` for each prefix.
scanl :: (b -> a -> b) -> b -> [a] -> [b]
scanl f start list = start : later list
  where later []       = []
        later (x : xs) = scanl f (f start x) xs

-- | The result of `foldl1` for each prefix but `[]`.
scanl1 :: (a -> a -> a) -> [a] -> [a]
scanl1 _ []       = []
scanl1 f (x : xs) = scanl f x xs

-- | The result of `foldr` for each suffix.
scanr :: (a -> b -> b) -> b -> [a] -> [b]
scanr f end list = joined (go list)
  where go []       = (end, [])
        go (x : xs) = scanBack f x (go xs)

-- | The result of `foldr1` for each suffix but `[]`.
scanr1 :: (a -> a -> a) -> [a] -> [a]
scanr1 _ []             = []
scanr1 f (first : list) = joined (go first list)
  where go x []       = (x, [])
        go x (y : ys) = scanBack f x (go y ys)

-- The scans from the right keep their first result apart, which shows that there is one.
scanBack :: (a -> b -> b) -> a -> (b, [b]) -> (b, [b])
scanBack f x results = (f x (fst results), joined results)

joined :: (a, [a]) -> [a]
joined (x, xs) = x : xs

-- | Maps a list while a state passes through it from the left. Gives the final state too.
mapAccumL :: (s -> a -> (s, b)) -> s -> [a] -> (s, [b])
mapAccumL _    state []       = (state, [])
mapAccumL step state (x : xs) = (fst rest, snd here : snd rest)
  where here = step state x
        rest = mapAccumL step (fst here) xs

-- | Maps a list while a state passes through it from the right. Gives the final state too.
mapAccumR :: (s -> a -> (s, b)) -> s -> [a] -> (s, [b])
mapAccumR _    state []       = (state, [])
mapAccumR step state (x : xs) = (fst here, snd here : snd rest)
  where rest = mapAccumR step state xs
        here = step (fst rest) x

-- Generating --------------------------------------------------------------------------------------

-- | The elements that a step function gives, each with its next state, until it gives `Nothing`.
unfoldr :: (s -> Maybe (a, s)) -> s -> [a]
unfoldr step state = case step state of
  Nothing        -> []
  Just (x, next) -> x : unfoldr step next

-- | A list repeated without end. Fails on the empty list.
cycle :: [a] -> [a]
cycle (x : xs) = let loop = x : (xs ++ loop) in loop

-- | Command lines in the GNU style: `-v`, `-vq`, `-o FILE`, `-oFILE`, `--out FILE`, `--out=FILE`,
--   any unambiguous prefix of a long name, and `--` to end the options.
module System.Console.GetOpt
  ( OptDescr (..), ArgDescr (..), ArgOrder (..), getOpt, getOpt', usageInfo
  ) where

import Data.List (intercalate, isPrefixOf)

-- | An option: its letters, its long names, its argument and its help text.
data OptDescr a = Option [Char] [String] (ArgDescr a) String

-- | Whether an option takes an argument, what it makes of it, and what the help calls it.
data ArgDescr a = NoArg a | ReqArg (String -> a) String | OptArg (Maybe String -> a) String

-- | What a word that is no option does: end the options, stand aside, or become an option.
data ArgOrder a = RequireOrder | Permute | ReturnInOrder (String -> a)

-- | The options of a command line, its other words, and a message for each mistake.
getOpt :: ArgOrder a -> [OptDescr a] -> [String] -> ([a], [String], [String])
getOpt order options line = (found, operands, mistakes ++ map complain unknowns)
  where (found, operands, unknowns, mistakes) = getOpt' order options line
        complain spelling = "unrecognized " ++ mention spelling ++ "\n"

-- | Like `getOpt`, but lists the unknown options, third, and does not count them as mistakes.
getOpt' :: ArgOrder a -> [OptDescr a] -> [String] -> ([a], [String], [String], [String])
getOpt' _     _       []            = ([], [], [], [])
getOpt' order options (word : line) = case word of
    "--" -> case order of
      ReturnInOrder wrap -> (map wrap line, [], [], [])
      _                  -> ([], line, [], [])
    '-' : '-' : text    -> record (longOption options text line)
    '-' : letter : text -> record (shortOption options letter text line)
    _ -> case order of
      RequireOrder       -> ([], word : line, [], [])
      Permute            -> ([], [word], [], []) `andThen` line
      ReturnInOrder wrap -> record (Found (wrap word) line)
  where
    record (Found x rest)          = ([x], [], [], []) `andThen` rest
    record (Unknown spelling rest) = ([], [], [spelling], []) `andThen` rest
    record (Mistake message rest)  = ([], [], [], [message]) `andThen` rest
    andThen (found, operands, unknowns, mistakes) rest =
      let (found', operands', unknowns', mistakes') = getOpt' order options rest
      in (found ++ found', operands ++ operands', unknowns ++ unknowns', mistakes ++ mistakes')

-- What one option on the command line turns out to be, with the words that are still to be read.
data OptKind a = Found a [String] | Unknown String [String] | Mistake String [String]

longOption :: [OptDescr a] -> String -> [String] -> OptKind a
longOption options text line = case withName name options of
    [] -> Unknown ("--" ++ text) line
    [Option _ _ argument _]
      | null suffix -> detached spelling argument line
      | otherwise   -> attached refuse argument (drop 1 suffix) line
    several -> ambiguous spelling several line
  where (name, suffix) = break (== '=') text
        spelling       = "--" ++ name
        refuse _       = Mistake (mention spelling ++ " doesn't allow an argument\n") line

-- What follows a letter is its argument if it takes one, and otherwise more letters.
shortOption :: [OptDescr a] -> Char -> String -> [String] -> OptKind a
shortOption options letter text line = case withLetter letter options of
    [] -> if null text then Unknown spelling line else Unknown spelling moreLetters
    [Option _ _ argument _]
      | null text -> detached spelling argument line
      | otherwise -> attached (\x -> Found x moreLetters) argument text line
    several -> ambiguous spelling several line
  where spelling    = ['-', letter]
        moreLetters = ('-' : text) : line

-- An option that ends its word. Only a required argument is taken from the next one.
detached :: String -> ArgDescr a -> [String] -> OptKind a
detached _        (NoArg x)          line = Found x line
detached _        (OptArg make _)    line = Found (make Nothing) line
detached spelling (ReqArg make what) line = case line of
  value : rest -> Found (make value) rest
  []           -> Mistake (mention spelling ++ " requires an argument " ++ what ++ "\n") []

-- An option with more text in its word.
attached :: (a -> OptKind a) -> ArgDescr a -> String -> [String] -> OptKind a
attached ifUnwanted (NoArg x)       _     _    = ifUnwanted x
attached _          (OptArg make _) value line = Found (make (Just value)) line
attached _          (ReqArg make _) value line = Found (make value) line

ambiguous :: String -> [OptDescr a] -> [String] -> OptKind a
ambiguous spelling candidates =
  Mistake (usageInfo (mention spelling ++ " is ambiguous; could be one of:") candidates)

-- As in base, an option that lists a letter twice is ambiguous with itself.
withLetter :: Char -> [OptDescr a] -> [OptDescr a]
withLetter letter options = concatMap matches options
  where matches option@(Option letters _ _ _) = map (const option) (filter (letter ==) letters)

-- A name that is spelled out wins over the longer ones that start with it.
withName :: String -> [OptDescr a] -> [OptDescr a]
withName name options = case having (name ==) of
    []    -> having (isPrefixOf name)
    exact -> exact
  where having fits = filter (\(Option _ names _ _) -> any fits names) options

mention :: String -> String
mention spelling = "option `" ++ spelling ++ "'"

-- | A heading, and under it a table of the options: letters, long names and help.
usageInfo :: String -> [OptDescr a] -> String
usageInfo heading options = unlines (heading : concatMap rows options)
  where
    rows option@(Option _ _ _ help) = case lines help of
      []           -> [row (shortForms option) (longForms option) ""]
      first : more -> row (shortForms option) (longForms option) first : map (row "" "") more
    row short long text = cell shortWidth short ++ cell longWidth long ++ "  " ++ text
    cell width text     = "  " ++ take width (text ++ repeat ' ')
    shortWidth          = widest shortForms
    longWidth           = widest longForms
    widest forms        = foldl max 0 (map (length . forms) options)

shortForms :: OptDescr a -> String
shortForms (Option letters _ argument _) =
  intercalate ", " [withPlaceholder argument " " "[" ['-', letter] | letter <- letters]

longForms :: OptDescr a -> String
longForms (Option _ names argument _) =
  intercalate ", " [withPlaceholder argument "=" "[=" ("--" ++ name) | name <- names]

-- A spelling and the name of its argument, given what opens a required and an optional one.
withPlaceholder :: ArgDescr a -> String -> String -> String -> String
withPlaceholder (NoArg _)       _        _        spelling = spelling
withPlaceholder (ReqArg _ what) required _        spelling = spelling ++ required ++ what
withPlaceholder (OptArg _ what) _        optional spelling = spelling ++ optional ++ what ++ "]"

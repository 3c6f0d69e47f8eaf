-- | Input and output through handles.
module System.IO
  ( Handle, stdin, stdout, stderr, hIsReadable, hIsWritable, hIsTerminalDevice
  , IOMode (..), openFile, hClose, withFile, SeekMode (..), hSeek
  , hIsEOF, isEOF, hReady, hWaitForInput, hWaitForInputs
  , hGetChar, hGetLine, hGetContents, getContents
  , hPutChar, hPutStr, hPutStrLn, hPrint, hFlush
  ) where

-- Handles -----------------------------------------------------------------------------------------

-- | An open file or stream.
external data Handle

instance Eq Handle where
  first == second = (handle_eq $# second) $# first

-- | A standard stream of the process.
stdin, stdout, stderr :: Handle
stdin, stdout, stderr external

-- | Is the handle open for reading?
hIsReadable :: Handle -> IO Bool
hIsReadable handle = prim_hIsReadable $# handle

-- | Is the handle open for writing?
hIsWritable :: Handle -> IO Bool
hIsWritable handle = prim_hIsWritable $# handle

-- | Does the handle lead to a terminal?
hIsTerminalDevice :: Handle -> IO Bool
hIsTerminalDevice handle = prim_hIsTerminalDevice $# handle

handle_eq :: Handle -> Handle -> Bool
prim_hIsReadable, prim_hIsWritable, prim_hIsTerminalDevice :: Handle -> IO Bool
handle_eq, prim_hIsReadable, prim_hIsWritable, prim_hIsTerminalDevice external

-- Files -------------------------------------------------------------------------------------------

-- | What a file is opened for.
data IOMode = ReadMode | WriteMode | AppendMode

-- | Where `hSeek` counts from: the start, the present position or the end.
data SeekMode = AbsoluteSeek | RelativeSeek | SeekFromEnd

-- | A new handle on a file.
openFile :: FilePath -> IOMode -> IO Handle
openFile path mode = (prim_openFile $## path) $# mode

-- | Writes what is still buffered, and gives up the handle.
hClose :: Handle -> IO ()
hClose handle = prim_hClose $# handle

-- | Lends a handle on a file to an action, and closes it afterwards, even on an error.
withFile :: FilePath -> IOMode -> (Handle -> IO a) -> IO a
withFile path mode use = openFile path mode >>= \handle ->
  (use handle <* hClose handle) `catch` \problem -> hClose handle >> ioError problem

-- | Moves to another position in a file.
hSeek :: Handle -> SeekMode -> Int -> IO ()
hSeek handle origin offset = ((prim_hSeek $# handle) $# origin) $# offset

prim_openFile :: String -> IOMode -> IO Handle
prim_hClose :: Handle -> IO ()
prim_hSeek :: Handle -> SeekMode -> Int -> IO ()
prim_openFile, prim_hClose, prim_hSeek external

-- Reading -----------------------------------------------------------------------------------------

-- | Has all input been read?
hIsEOF :: Handle -> IO Bool
hIsEOF handle = prim_hIsEOF $# handle

-- | `hIsEOF` for standard input.
isEOF :: IO Bool
isEOF = hIsEOF stdin

-- | Can a character be read without waiting?
hReady :: Handle -> IO Bool
hReady handle = hWaitForInput handle 0

-- | Does input arrive within so many milliseconds? A negative number sets no limit.
hWaitForInput :: Handle -> Int -> IO Bool
hWaitForInput handle limit = (prim_hWaitForInput $# handle) $## limit

-- | The index of a handle on which input arrives within so many milliseconds, or -1.
hWaitForInputs :: [Handle] -> Int -> IO Int
hWaitForInputs handles limit = (prim_hWaitForInputs $## handles) $## limit

-- | The next character. An I/O error if there is none.
hGetChar :: Handle -> IO Char
hGetChar handle = prim_hGetChar $# handle

-- | The text up to the next newline, which is dropped, or to the end. An I/O error at the end.
hGetLine :: Handle -> IO String
hGetLine handle = hGetChar handle >>= \c -> if c == '\n' then return "" else fmap (c :) more
  where more = hIsEOF handle >>= \atEnd -> if atEnd then return "" else hGetLine handle

-- | All remaining text, read at once. Closes the handle.
hGetContents :: Handle -> IO String
hGetContents handle = gather ""
  where gather backwards = hIsEOF handle >>= \atEnd ->
          if atEnd then hClose handle >> return (reverse backwards)
                   else hGetChar handle >>= \c -> gather (c : backwards)

-- | `hGetContents` for standard input.
getContents :: IO String
getContents = hGetContents stdin

prim_hIsEOF :: Handle -> IO Bool
prim_hWaitForInput :: Handle -> Int -> IO Bool
prim_hWaitForInputs :: [Handle] -> Int -> IO Int
prim_hGetChar :: Handle -> IO Char
prim_hIsEOF, prim_hWaitForInput, prim_hWaitForInputs, prim_hGetChar external

-- Writing -----------------------------------------------------------------------------------------

-- | Writes a character.
hPutChar :: Handle -> Char -> IO ()
hPutChar handle c = (prim_hPutChar $# handle) $## c

-- | Writes a string.
hPutStr :: Handle -> String -> IO ()
hPutStr handle text = mapM_ (hPutChar handle) text

-- | Writes a string and a newline.
hPutStrLn :: Handle -> String -> IO ()
hPutStrLn handle text = hPutStr handle text >> hPutChar handle '\n'

-- | Writes the text of a value and a newline.
hPrint :: Show a => Handle -> a -> IO ()
hPrint handle = \x -> hPutStrLn handle (show x)

-- | Writes what is still buffered.
hFlush :: Handle -> IO ()
hFlush handle = prim_hFlush $# handle

prim_hPutChar :: Handle -> Char -> IO ()
prim_hFlush :: Handle -> IO ()
prim_hPutChar, prim_hFlush external

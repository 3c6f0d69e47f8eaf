-- | Messages on standard error, and assertions, for debugging.
module Debug.Trace (trace, traceId, traceShow, traceShowId, traceIO, assert, assertIO) where

import System.IO (hPutStrLn, stderr)
import System.IO.Unsafe (unsafePerformIO)

-- | The second argument. Evaluating the call writes the message.
trace :: String -> a -> a
trace message result = unsafePerformIO (fmap (const result) (traceIO message))

-- | A string, traced with itself as the message.
traceId :: String -> String
traceId message = trace message message

-- | The second argument, traced with the text of the first.
traceShow :: Show a => a -> b -> b
traceShow subject result = trace (show subject) result

-- | A value, traced with its own text.
traceShowId :: Show a => a -> a
traceShowId subject = traceShow subject subject

-- | Writes a message and a newline to standard error.
traceIO :: String -> IO ()
traceIO message = hPutStrLn stderr message

-- | The last argument. Calls `error` with the message if the claim is `False`.
assert :: Bool -> String -> a -> a
assert claim message result = if claim then result else error message

-- | Does nothing. Calls `error` with the message if the claim is `False`.
assertIO :: Bool -> String -> IO ()
assertIO claim message = assert claim message (return ())

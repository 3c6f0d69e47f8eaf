-- What a reference holds, and the ways in which others can get at it.
module References where

import Data.IORef
import System.IO.Unsafe (unsafePerformIO)

safeStack, unsafePopped :: [Int] -> IO Int
safeStack ns = do
  stack <- newIORef [0]
  mapM_ (\n -> modifyIORef stack (n :)) ns
  head <$> readIORef stack
unsafePopped ns = do
  stack <- newIORef [0]
  mapM_ (\n -> modifyIORef stack (if n > 3 then drop 1 else (n :))) ns
  head <$> readIORef stack

safeCount, unsafeCountDown :: [a] -> IO Int
safeCount xs = newIORef 1 >>= \n -> mapM_ (\_ -> modifyIORef n (+ 1)) xs >> div 1 <$> readIORef n
unsafeCountDown xs = newIORef 3 >>= \n -> mapM_ (\_ -> modifyIORef n pred) xs >> div 1 <$> readIORef n

-- The read comes first in the text.
unsafeSecondRound :: IO ()
unsafeSecondRound = do
  stack <- newIORef [0]
  let step = readIORef stack >>= \ns -> print (head ns :: Int) >> writeIORef stack []
  getLine >> step >> step

unsafeInAList, unsafeInAnother, unsafeCaught, unsafeHidden, unsafeByHelper :: Bool -> IO Int
unsafeInAList b = do
  r <- newIORef [1]
  mapM_ (`writeIORef` []) (filter (const b) [r])
  head <$> readIORef r
unsafeInAnother b = do
  r <- newIORef [1]
  box <- newIORef [r | b]
  readIORef box >>= mapM_ (`writeIORef` [])
  head <$> readIORef r
unsafeCaught b = do
  r <- newIORef [1]
  (if b then writeIORef r [] >> failed else return ()) `catch` \_ -> return ()
  head <$> readIORef r
unsafeHidden b = do
  r <- newIORef [1]
  return $! (b && unsafePerformIO (writeIORef r [] >> return True))
  head <$> readIORef r
unsafeByHelper b = newIORef [1] >>= \r -> clearIf b r >> head <$> readIORef r

clearIf :: Bool -> IORef [a] -> IO ()
clearIf b r = if b then writeIORef r [] else return ()

unsafeLent :: (IO () -> IO ()) -> IO Int
unsafeLent run = newIORef [1] >>= \r -> run (writeIORef r []) >> head <$> readIORef r

-- The caller gets the reference, and may write before it runs the action.
unsafeReturned :: Int -> IO (IORef [Int], IO Int)
unsafeReturned n = newIORef [n] >>= \r -> return (r, head <$> readIORef r)

unsafeGivenOne :: IORef [Int] -> IO Int
unsafeGivenOne r = writeIORef r [] >> head <$> readIORef r

-- Both references come from one site.
unsafeTwins :: Bool -> IO Int
unsafeTwins b = do
  [full, empty] <- mapM newIORef [[1], []]
  head <$> readIORef (if b then full else empty)

unsafeStoredFailure :: [Int] -> IO Int
unsafeStoredFailure ns = newIORef [1] >>= \r -> writeIORef r [head ns] >> head <$> readIORef r

unsafeMadeInSecret :: Bool -> IO Int
unsafeMadeInSecret b = clearIf b r >> head <$> readIORef r
 where r = unsafePerformIO (newIORef [1])

-- | Variables that I/O actions can change.
module Data.IORef (IORef, newIORef, readIORef, writeIORef, modifyIORef) where

-- The run-time system makes these values itself. The constructor only gives the type its `Data`
-- instance.
-- | A changeable variable. Storing a value does not evaluate it.
data IORef a = IORef a

-- | Makes a variable that holds the given value.
newIORef :: a -> IO (IORef a)
newIORef external

-- | What a variable holds now.
readIORef :: IORef a -> IO a
readIORef variable = prim_readIORef $# variable

-- | Replaces what a variable holds.
writeIORef :: IORef a -> a -> IO ()
writeIORef variable x = (prim_writeIORef $# variable) x

-- | Applies a function to what a variable holds.
modifyIORef :: IORef a -> (a -> a) -> IO ()
modifyIORef variable f = readIORef variable >>= \x -> writeIORef variable (f x)

prim_readIORef :: IORef a -> IO a
prim_writeIORef :: IORef a -> a -> IO ()
prim_readIORef, prim_writeIORef external

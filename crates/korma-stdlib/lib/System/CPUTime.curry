-- | Clocks for timing a program.
module System.CPUTime (getCPUTime, getElapsedTime) where

-- | Milliseconds that the processor has worked for this process.
getCPUTime :: IO Int
getCPUTime external

-- | Milliseconds since this process started.
getElapsedTime :: IO Int
getElapsedTime external

-- | The command line, the environment variables and the machine of the running program.
module System.Environment
  ( getProgName, getArgs, getEnv, setEnv, unsetEnv, getHostname, isWindows, isPosix
  ) where

-- | The name of the program's main module.
getProgName :: IO String
getProgName external

-- | The words of the command line after the program's name.
getArgs :: IO [String]
getArgs external

-- | The value of an environment variable, or `""` if it is not set.
getEnv :: String -> IO String
getEnv name = prim_getEnviron $## name

-- | Gives an environment variable a value, for this process and those it starts.
setEnv :: String -> String -> IO ()
setEnv name value = (prim_setEnviron $## name) $## value

-- | Takes back what `setEnv` did to a variable.
unsetEnv :: String -> IO ()
unsetEnv name = prim_unsetEnviron $## name

-- | The network name of this machine.
getHostname :: IO String
getHostname external

-- | Does the program run on Windows?
isWindows :: Bool
isWindows external

-- | Does the program run on anything but Windows?
isPosix :: Bool
isPosix = not isWindows

prim_getEnviron :: String -> IO String
prim_setEnviron :: String -> String -> IO ()
prim_unsetEnviron :: String -> IO ()
prim_getEnviron, prim_setEnviron, prim_unsetEnviron external

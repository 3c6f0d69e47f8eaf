-- | Which Curry system runs the program.
module Curry.Compiler.Distribution where

-- | The compiler's name, in lower case.
curryCompiler :: String
curryCompiler external

-- | The first number of the compiler's version.
curryCompilerMajorVersion :: Int
curryCompilerMajorVersion external

-- | The second number of the compiler's version.
curryCompilerMinorVersion :: Int
curryCompilerMinorVersion external

-- | The third number of the compiler's version.
curryCompilerRevisionVersion :: Int
curryCompilerRevisionVersion external

-- | The name of the system that the compiled program runs on.
curryRuntime :: String
curryRuntime external

-- | The first number of that system's version.
curryRuntimeMajorVersion :: Int
curryRuntimeMajorVersion external

-- | The second number of that system's version.
curryRuntimeMinorVersion :: Int
curryRuntimeMinorVersion external

-- | The version of the standard library.
baseVersion :: String
baseVersion external

-- | The folder that holds the Curry system.
installDir :: FilePath
installDir external

main :: IO ()
main = do
  name <- getLine
  putStrLn (case name of
              []        -> "Hello."
              first : _ -> "Hello, " ++ [first] ++ ".")

main :: IO ()
main = do
  name <- getLine
  putStrLn ("Hello, " ++ [head name] ++ ".")

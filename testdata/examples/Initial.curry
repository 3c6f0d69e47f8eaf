main :: IO ()
main = do
  name <- getLine
  putChar (head name)

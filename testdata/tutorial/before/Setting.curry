setting :: String -> (String, String)
setting line | key ++ "=" ++ value =:= line = (key, value)
  where key, value free

main :: IO ()
main = do
  line <- getLine
  print (setting line)

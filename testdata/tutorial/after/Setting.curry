import Control.Search.AllValues (getOneValue)

setting :: String -> (String, String)
setting line | key ++ "=" ++ value =:= line = (key, value)
  where key, value free

main :: IO ()
main = do
  line <- getLine
  found <- getOneValue (setting line)
  putStrLn (maybe "expected key=value" show found)

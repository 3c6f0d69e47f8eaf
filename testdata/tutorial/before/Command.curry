verb :: String -> String
verb line = head (words line)

respond :: String -> String
respond line | null (words line) = "say something"
             | otherwise         = "I cannot " ++ verb line

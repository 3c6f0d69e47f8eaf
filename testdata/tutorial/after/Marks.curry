average :: [Int] -> Int
average marks = foldr (+) 0 marks `div` length marks

report :: [Int] -> String
report marks | null marks = "no marks yet"
             | otherwise  = show (average marks)

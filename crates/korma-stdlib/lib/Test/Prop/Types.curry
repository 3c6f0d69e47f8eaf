-- | How a test tool represents properties.
module Test.Prop.Types (Prop (..), PropIO (..), Test (..), Result (..)) where

-- | A property, as the list of its cases.
data Prop = Prop [Test]

-- | A property of actions. Given whether to be quiet and its name, it gives a complaint or none.
data PropIO = PropIO (Bool -> String -> IO (Maybe String))

-- | One case: its outcome, the text of its arguments, and its labels.
data Test = Test Result [String] [String]

-- | A case is skipped, holds, is refuted, or has several outcomes. The spelling is that of base.
data Result = Undef | Ok | Falsified [String] | Ambigious [Bool] [String]

use crate::fixture::{check, lines};

#[test]
fn comparisons() {
    check(
        r"
data T a = A | B a Int | C deriving (Eq, Ord)
values = [A, B 'a' 1, B 'a' 2, B 'b' 0, C]
numbered = zip [0 :: Int ..] values
agrees = and [compare x y == compare i j && (x === y) == (i == j) | (i, x) <- numbered, (j, y) <- numbered] --> True
lazy = (B 'a' failed == B 'b' failed, B 'a' failed <= B 'b' failed) --> (False, True)
",
    );
}

#[test]
fn the_order_of_many_constructors() {
    let constructors = lines(40, |n| format!("  | C{n}"));
    check(&format!(
        "data T = First\n{constructors}  deriving (Eq, Ord, Enum)
agrees = and [(x <= y) == (fromEnum x <= fromEnum y) | x <- [First ..], y <- [First ..]] --> True"
    ));
}

#[test]
fn enumerations() {
    check(
        r"
data Day = Mon | Tue | Wed deriving (Enum, Bounded)
data Pair = Pair Day Day deriving Bounded
data Only = Only deriving Enum
steps = (succ Mon, pred Wed, toEnum 1 `asTypeOf` Mon, fromEnum Wed) --> (Tue, Tue, Tue, 2)
ranges = ([Tue ..], [Wed, Tue ..], [Mon, Wed ..])  --> ([Tue, Wed], [Wed, Tue, Mon], [Mon, Wed])
bounds = [minBound, maxBound :: Pair]              --> [Pair Mon Mon, Pair Wed Wed]
values = aValue `asTypeOf` Mon                     --> Mon ? Tue ? Wed
beyond = succ Wed                                  --> failure
alone = pred Only                                  --> failure
",
    );
}

#[test]
fn what_is_shown_is_read_back() {
    check(
        r#"
infixl 6 :+:
data E = N Int | E :+: E | R { left :: E, sign :: Bool } | Z deriving (Eq, Show, Read)
sample = R { left = (N (-1) :+: Z) :+: N 2, sign = True }
shown = show (Just sample) --> "Just (R {left = (N (-1) :+: Z) :+: N 2, sign = True})"
readBack = read (show [sample, Z]) == [sample, Z] --> True
"#,
    );
}

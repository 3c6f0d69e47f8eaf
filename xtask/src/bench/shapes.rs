//! Ordinary programs on which a careless analysis or interpreter grows faster than they do.

/// Writes the program of a size.
type Shape = fn(usize) -> String;

/// Each with its name, and the smaller of the two sizes that are compared.
pub const GROWING: [(&str, usize, Shape); 2] =
    [("chain", 500, conditional_chain), ("diagonal", 200, diagonal)];

pub const STRICT_LOOP: &str = "\
count :: Int -> Int -> Int
count total n = if n == 0 then total else (count $! total + n) (n - 1)
";

pub const TURNS: u64 = 10_000_000;

/// Each function inherits the condition of the one before.
fn conditional_chain(length: usize) -> String {
    let link = |n| format!("f{n} :: [Int] -> Int\nf{n} xs = f{} xs + 1\n", n - 1);
    "f0 :: [Int] -> Int\nf0 (x:_) = x\n".to_owned() + &(1..length).map(link).collect::<String>()
}

/// `f Ci Ci = i`
fn diagonal(width: usize) -> String {
    let constructors: Vec<String> = (0..width).map(|n| format!("C{n}")).collect();
    let rules: String = (0..width).map(|n| format!("f C{n} C{n} = {n}\n")).collect();
    format!("data T = {}\nf :: T -> T -> Int\n{rules}", constructors.join(" | "))
}

//! `--smt`. Where `z3` is not installed, only the refusal can be tested; `.ci/run` installs it.

use crate::precise::{assert_conditions, report_with};
use crate::support::options;

const PROGRAM: &str = "
natural :: Int -> Int
natural n | n >= 0 = n

square, nearSquare, whole :: Int -> Int -> Int
square a b     = natural (a * a - 2 * a * b + b * b)
nearSquare a b = natural (a * a - 3 * a * b + b * b)
whole a b      = if b == 0 then 0 else natural (a - (a `div` b) * b - a `mod` b)

ordered :: Float -> Float -> Float -> Int
ordered x y z | not (x < y && y < z) = 0
              | x < z                = 1

-- The call is unreachable for a reason that only the solver sees. That says nothing of others.
countdown :: Int -> Int
countdown n = if n > 0 then countdown (n - 1) else head []

both :: Int -> Int -> Int -> Int
both a b n = (if a * a - 2 * a * b + b * b < 0 then countdown n else 0) + countdown n
";

#[test]
fn z3_settles_what_the_built_in_arithmetic_cannot() {
    let names = ["square", "whole", "ordered"];
    assert_conditions(&report_with(options(), PROGRAM), &[("square", "failing")]);
    let mut with_solver = options();
    with_solver.smt = true;
    if std::process::Command::new("z3").arg("--version").output().is_err() {
        let refusal = korma::Session::new(with_solver).err().unwrap();
        return assert!(refusal.to_string().contains("`z3`"));
    }
    let report = report_with(with_solver, PROGRAM);
    assert_conditions(&report, &names.map(|name| (name, "total")));
    assert_conditions(&report, &[("nearSquare", "failing"), ("both", "failing")]);
}

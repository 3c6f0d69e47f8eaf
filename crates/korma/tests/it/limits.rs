//! Large but ordinary programs get their verdicts, and absurd ones an error that names a limit.
//! They run in the binary, where a stack overflow cannot take the other tests with it.

use serde_json::Value;

use crate::support::sandbox::Sandbox;

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn check(program: &str) -> Value {
    let sandbox = Sandbox::new("");
    sandbox.write("Main.curry", program);
    sandbox.run(&["check", "--format", "json", "Main.curry"]).json()
}

/// Asserts that the program compiles, that `safe` is proved and that `unsafe` is not.
#[track_caller]
fn tells_apart(report: Value) {
    let diagnostics = report["diagnostics"].as_array().unwrap();
    assert!(diagnostics.iter().all(|it| it["severity"] == "warning"), "{}", diagnostics[0]);
    let operations = report["modules"][0]["operations"].as_array().unwrap();
    let verdict = |name| &operations.iter().find(|it| it["name"] == name).unwrap()["verdict"];
    assert_eq!(verdict("safe"), "total");
    assert_ne!(verdict("unsafe"), "total");
}

#[track_caller]
fn refuses(program: &str, limit: &str) {
    let report = check(program);
    let [diagnostic] = report["diagnostics"].as_array().unwrap().as_slice() else {
        panic!("{report}")
    };
    assert_eq!(diagnostic["severity"], "error");
    assert!(diagnostic["message"].as_str().unwrap().contains(limit), "{diagnostic}");
}

#[test]
fn a_list_of_100_000_elements() {
    let items = joined(100_000, ",", |n| n.to_string());
    tells_apart(check(&format!(
        "xs :: [Int]\nxs = [{items}]\nsafe = head xs\nunsafe = xs !! 100000"
    )));
}

#[test]
fn a_string_of_a_megabyte() {
    let text = "a".repeat(1 << 20);
    tells_apart(check(&format!(
        "s = \"{text}\"\nsafe = head s\nunsafe = head (filter (== 'b') s)"
    )));
}

#[test]
fn a_block_of_5_000_steps() {
    let steps = joined(5_000, "\n", |n| format!("  s{} <- return (reverse s{n})", n + 1));
    let block = |name, last| format!("{name} = do\n  s0 <- getLine\n{steps}\n  {last}\n");
    tells_apart(check(&(block("safe", "putStr s5000") + &block("unsafe", "putChar (head s5000)"))));
}

#[test]
fn a_chain_of_5_000_operators() {
    let chain = joined(5_000, " ++ ", |_| "s".to_owned());
    tells_apart(check(&format!("safe s = head ('a' : {chain})\nunsafe s = head ({chain})")));
}

#[test]
fn a_function_of_2_000_rules() {
    let rules = joined(2_000, "\n", |n| format!("f {n} = {n}"));
    tells_apart(check(&format!("f :: Int -> Int\n{rules}\nsafe = f 1999\nunsafe = f 2000")));
}

#[test]
fn a_type_of_500_constructors() {
    let constructors = joined(500, " | ", |n| format!("C{n}"));
    let rules = joined(499, "\n", |n| format!("f C{n} = 'a'"));
    let classes = "(Eq, Ord, Show, Read, Enum, Bounded)";
    let uses = "safe x = if x == C499 then 'b' else f x\nunsafe = f C499";
    tells_apart(check(&format!("data T = {constructors} deriving {classes}\n{rules}\n{uses}")));
}

#[test]
fn a_cycle_of_5_000_functions() {
    let function = |n| format!("f{n} [] = []\nf{n} (_ : xs) = f{} xs", (n + 1) % 5_000);
    let functions = joined(5_000, "\n", function);
    tells_apart(check(&format!("{functions}\nsafe xs = f0 xs\nunsafe xs = head (f0 xs)")));
}

#[test]
fn a_chain_of_1_000_imports() {
    let sandbox = Sandbox::new("import M1000\nsafe = f1000 \"a\"\nunsafe = f1000 \"\"");
    sandbox.write("M0.curry", "module M0 where\nf0 (x : _) = x");
    for n in 1..=1_000 {
        let text = format!("module M{n} (f{n}) where\nimport M{0}\nf{n} xs = f{0} xs", n - 1);
        sandbox.write(format!("M{n}.curry"), text);
    }
    tells_apart(sandbox.run(&["check", "--format", "json", "Main.curry"]).json());
}

#[test]
fn brackets_may_nest_1_000_deep() {
    let nested = |depth| format!("{}'a'{}", "(id ".repeat(depth), ")".repeat(depth));
    tells_apart(check(&format!("safe = {}\nunsafe = head []", nested(1_000))));
    refuses(&format!("f = {}", nested(1_001)), "1000");
}

#[test]
fn a_file_may_have_32_mib() {
    refuses(&" ".repeat((32 << 20) + 1), "32 MiB");
}

#[test]
fn absurd_definitions_are_refused() {
    refuses(&format!("f = {}", joined(100_000, " + ", |n| n.to_string())), "20000");
    refuses(&format!("f \"{}\" = 'a'", "a".repeat(100_000)), "this match");
    let doublings = joined(40, "; ", |n| format!("x{} = (x{n}, x{n})", n + 1));
    refuses(&format!("f x0 = let {doublings} in x40"), "20000 parts");
}

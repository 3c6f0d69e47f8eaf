use korma_base::MAX_TREE_DEPTH;
use korma_syntax::{Options, codes, parse};

use crate::module;

#[track_caller]
fn check_limit(text: &str, message: &str) {
    let (_, errors) = parse(text, &Options::default());
    let [error] = errors.as_slice() else { panic!("{} errors", errors.len()) };
    assert!(error.code == codes::SOURCE_LIMIT && error.message.contains(message), "{error:?}");
}

/// Declarations that nest `count` times, each in another way.
fn nested(count: usize) -> Vec<String> {
    let many = |step: &str| step.repeat(count);
    vec![
        format!("f = {}a", many("g a b ++ ")),
        format!("f = g{}", many(" a")),
        format!("f = do\n{} a", many(" x <- g (a + 1)\n")),
        format!("f = do\n{} a", many(" let x = 1\n")),
        format!("f{}", many("\n | a == b = c")),
        format!("f = {}a", many("if a == b then c else ")),
        format!("f = {}a", many("m >>= \\x -> ")),
        format!("f = {}a", many("let x = 1 in ")),
        format!("f = {}a", many("case a of b -> ")),
        format!("f = [a | a{}]", many(", a")),
        format!("f = a{}", many(" { b = c }")),
        format!("f {}a = a", many("~ ")),
        format!("f :: {}a", many("a -> ")),
    ]
}

#[test]
fn long_programs_are_ordinary() {
    let mut texts = nested(5000);
    texts.push(format!("f = [{}0]", "(-1, do a), do b, ".repeat(50_000)));
    texts.push(format!("f = \"{}\"", "é\\n".repeat(250_000)));
    texts
        .push(format!("instance C T where\n{}", "  m = do\n    a\n    where a = 1\n".repeat(5000)));
    texts.push(format!("module M ({}a) where\nf = 1", "a, ".repeat(30_000)));
    for text in texts {
        assert_eq!(module(&text).decls.len(), 1);
    }
}

#[test]
fn deep_trees_are_refused() {
    for text in nested(MAX_TREE_DEPTH + 1) {
        check_limit(&text, "deeper than the limit of 20000");
    }
    let chain = "a + ".repeat(MAX_TREE_DEPTH / 2);
    check_limit(&format!("f = (({chain} a) + {chain} a) + {chain} a"), "limit of 20000");
}

#[test]
fn the_deepest_tree_can_be_dropped_on_a_small_stack() {
    let module = module(&format!("f = {}a", "\\x -> ".repeat(MAX_TREE_DEPTH - 10)));
    let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(|| drop(module));
    assert!(thread.is_ok_and(|thread| thread.join().is_ok()));
}

#[test]
fn brackets_tuples_and_numbers_have_limits() {
    let brackets = |depth| format!("f = {}a{}", "(".repeat(depth), ")".repeat(depth));
    module(&brackets(1000));
    check_limit(&brackets(1001), "limit of 1000");
    check_limit(&format!("f = {}", "[".repeat(1_000_000)), "limit of 1000");
    let tuple = |width: usize| format!("f = ({}a)", "a, ".repeat(width - 1));
    module(&tuple(1024));
    check_limit(&tuple(1025), "limit of 1024");
    let (labels, ty) = ("a, ".repeat(100), "T -> ".repeat(100));
    check_limit(&format!("data R = R {{ {labels}a :: {ty}T }}"), "limit of 100 fields");
    check_limit(&format!("f = {}", "9".repeat(100_001)), "100000 digits");
}

#[test]
fn reparsing_and_errors_are_bounded() {
    let guards = |count| format!("f = case a of b{}", " | do c -> d".repeat(count));
    module(&guards(100));
    check_limit(&guards(101), "limit of 100 blocks");
    let (module, errors) = parse(&"f = {\n".repeat(100_000), &Options::default());
    assert_eq!((errors.len(), module.is_incomplete), (100, true));
}

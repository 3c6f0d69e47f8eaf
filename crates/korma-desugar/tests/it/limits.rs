use korma_base::with_deep_stack;
use korma_desugar::{Desugared, codes};
use korma_flatcurry::Body;

use crate::fixture::{check, compile, lines};

fn size(desugared: &Desugared) -> usize {
    let mut nodes = 0;
    for function in &desugared.module.functions {
        if let Body::Rule { expr, .. } = &function.body {
            expr.walk(&mut |_| nodes += 1);
        }
    }
    nodes
}

#[test]
fn derived_code_is_linear_in_the_constructors() {
    let derived = |count| {
        let constructors = lines(count, |n| format!("  | C{n} Int"));
        size(&check(&format!("data T = T\n{constructors}  deriving (Eq, Ord, Show, Read)")))
    };
    assert!(derived(500) < 6 * derived(100));
}

#[test]
fn nested_catch_alls_do_not_multiply() {
    let nested = |depth| {
        let cases = "case p of { (True, True) -> 'a'; _ -> ".repeat(depth);
        size(&check(&format!(
            "f p = {cases}'b'{}\nit = f (True, False) --> 'b'",
            "}".repeat(depth)
        )))
    };
    assert!(nested(200) < 6 * nested(50));
}

#[test]
fn a_long_block_is_linear() {
    with_deep_stack(|| {
        let steps = lines(5000, |n| format!("  x{} <- Just (x{n} + 1)", n + 1));
        let module =
            check(&format!("f x0 = do\n{steps}  return (x5000 :: Int)\nit = f 0 --> Just 5000"));
        assert!(size(&module) < 20 * 5000);
    });
}

#[test]
fn a_match_that_explodes_is_refused_and_spoils_nothing_else() {
    let tuple =
        |cell: &dyn Fn(usize) -> &'static str| (0..60).map(cell).collect::<Vec<_>>().join(",");
    let alternatives = lines(30, |n| {
        format!("  ({}) -> 'a'", tuple(&|at| if at / 2 == n { "True" } else { "_" }))
    });
    let module = compile(&format!("f t = case t of\n{alternatives}g = 'g'"));
    assert_eq!(
        module.diagnostics.iter().map(|d| d.code).collect::<Vec<_>>(),
        [codes::DEFINITION_TOO_LARGE]
    );
    assert_eq!(module.module.functions.len(), 1);
}

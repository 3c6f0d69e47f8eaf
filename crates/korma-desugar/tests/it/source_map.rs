use korma_base::{Symbol, sym};
use korma_flatcurry::{Expr, Reason};

use crate::fixture::{check, function};

/// The reason and the source text of each `failed` in the function `name`.
fn failures(source: &str, name: &str) -> Vec<(Reason, String)> {
    let module = check(source);
    let korma_flatcurry::Body::Rule { expr, .. } = &function(&module, name).body else { panic!() };
    let mut found = Vec::new();
    expr.walk(&mut |expr| {
        if let Expr::Comb(call) = expr
            && expr.is_failed()
        {
            let site = module.source_map.functions[&Symbol::new(name)].site(call.site).unwrap();
            found.push((site.reason, source[site.span.range()].to_owned()));
        }
    });
    found
}

#[test]
fn each_missing_branch_knows_its_reason_and_place() {
    for (source, name, reason, text) in [
        ("f (x : _) = x", "f", Reason::Rules, "f (x : _) = x"),
        ("f x | x = 'a'", "f", Reason::Guards, "x = 'a'"),
        ("f x = id (case x of True -> x)", "f", Reason::Alternatives, "case x of True -> x"),
        ("f = \\True -> 'a'", "f._#lambda1", Reason::LambdaPattern, "\\True -> 'a'"),
        ("f m = x where Just x = m", "f._#selFP1#x", Reason::LazyPattern, "Just x"),
        ("data T = A { a :: Int } | B", "a", Reason::FieldSelection(sym!("a")), "a"),
        (
            "data T = A { a :: Int } | B\nf t = t { a = 1 }",
            "f",
            Reason::RecordUpdate,
            "t { a = 1 }",
        ),
    ] {
        assert_eq!(failures(source, name), [(reason, text.to_owned())]);
    }
}

#[test]
fn a_call_knows_its_name_and_the_arguments_that_were_written() {
    let source = "f xs = 'a' `elem` tail xs";
    let module = check(source);
    let map = &module.source_map.functions[&sym!("f")];
    let describe = |name| {
        let site = map.sites.iter().find(|site| site.reason == Reason::Call(Some(name))).unwrap();
        let texts = [site.span].into_iter().chain(site.arguments.iter().copied());
        texts.map(|span| &source[span.range()]).collect::<Vec<_>>()
    };
    assert_eq!(describe(sym!("tail")), ["tail xs", "xs"]);
    assert_eq!(describe(sym!("elem"))[..3], ["'a' `elem` tail xs", "", "'a'"]);
    assert_eq!(map.variable_name(1), Some(sym!("xs")));
}

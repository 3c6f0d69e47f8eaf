use std::sync::Arc;

use korma_base::{MAX_TREE_DEPTH, with_deep_stack};
use korma_flatcurry::*;

use crate::{file_with, module_with, written};

const NIL: &str = r#"Comb ConsCall ("Prelude","[]") []"#;
const ON_RED: &str = r#"Case Flex (Var 1) [Branch (Pattern ("M","Red") []) (Var 1)]"#;

fn body(module: &mut Module) -> &mut Expr {
    match &mut Arc::make_mut(&mut module.functions[0]).body {
        Body::Rule { expr, .. } => expr,
        Body::External(_) => panic!("no rule"),
    }
}

fn cells(item: &str, count: usize, tail: &str) -> String {
    let cell = format!(r#"Comb ConsCall ("Prelude",":") [{item},"#);
    format!("{}{tail}{}", cell.repeat(count), "]".repeat(count))
}

fn defects(module: &Module) -> Vec<String> {
    let found = check_well_formed(module, &Linked::new([module]));
    found.iter().map(|defect| defect.to_string().replace("in `M.f`: ", "")).collect()
}

#[track_caller]
fn check_rejected(text: &str, message: &str, place: &str) {
    let diagnostic = read(text).unwrap_err();
    assert!(diagnostic.message.contains(message), "{}", diagnostic.message);
    assert!(text[diagnostic.span.start as usize..].starts_with(place));
}

#[test]
fn bad_files_get_a_located_error() {
    check_rejected("module M where", "expected `Prog`, found `module`", "module");
    check_rejected(r#"Prog "M" ["Prel"#, "cut short", "");
    check_rejected(&(file_with("Var 1") + " é"), "the end of the file, found `é`", "é");
    check_rejected(&file_with("Var 2"), "nothing binds `Var 2`", "Rule");
    check_rejected(&file_with(r"Lit (Charc '\55296')"), "no character", r"\55296");
    check_rejected(&file_with("Var 1").replace("[1]", "[1,2]"), "2 parameters", "Rule");
    check_rejected(&file_with("Var 0").replace("[1]", "[]"), "an interface", "Rule");
}

#[test]
fn depth_is_limited_but_the_length_of_a_list_is_not() {
    let long = file_with(&cells("Var 1", 100_000, NIL));
    assert_eq!(written(&read(&long).unwrap().0), long);
    let open = file_with(&cells("Var 1", MAX_TREE_DEPTH, "Var 1"));
    let nested = "Or (Var 1) (".repeat(MAX_TREE_DEPTH) + "Var 1" + &")".repeat(MAX_TREE_DEPTH);
    for text in [open, file_with(&nested)] {
        check_rejected(&text, "deeper than the limit of 20000", "");
    }
}

#[test]
fn strings_are_folded() {
    let mut module = module_with(&cells(r"Lit (Charc '\SOH')", 2, NIL));
    assert_eq!(*body(&mut module), Expr::Str("\x01\x01".into()));
}

#[test]
fn the_older_form_is_read_and_its_variables_made_unique() {
    let module = module_with("Let [(1,Var 900),(900,Free [1] (Var 1))] (Var 1)");
    let expected = "Let [(72,TVar 0,Var 73),(73,TVar 0,Free [(74,TVar 0)] (Var 74))] (Var 72)";
    assert_eq!(written(&module), file_with(expected));
}

#[test]
fn sites_point_into_the_file() {
    let call = r#"Comb FuncCall ("M","f.go.2") [Var 1]"#;
    let text = file_with(&format!("Or ({call}) ({ON_RED})"));
    let (_, map) = read(&text).unwrap();
    let sites = &map.functions[&Symbol::new("f")].sites;
    let found: Vec<_> = sites.iter().map(|site| (&text[site.span.range()], site.reason)).collect();
    assert_eq!(found, [(call, Reason::Call(Some(Symbol::new("go")))), (ON_RED, Reason::Rules)]);
}

#[test]
fn origins_are_guessed_from_names() {
    for (name, origin, source_name) in [
        (".", Origin::TopLevel, Some(".")),
        ("f.<.>.12", Origin::Local, Some("<.>")),
        ("f._#lambda3", Origin::Local, None),
        ("f._#selFP2#ys", Origin::Generated, None),
        ("_impl#<#>#M.C#M.T#", Origin::Method, Some("<#>")),
        ("_inst#M.C#M.T#", Origin::Generated, None),
    ] {
        let (module, map) =
            read(&file_with("Var 1").replace("\"f\"", &format!("{name:?}"))).unwrap();
        assert_eq!(module.functions[0].origin, origin, "{name}");
        assert_eq!(map.functions[&Symbol::new(name)].name.map(Symbol::as_str), source_name);
    }
}

#[test]
fn linking_respells_instances_and_fits_arities() {
    let mut module = module_with(r#"Comb FuncCall ("L","_impl#m#L.C#(,)") [Var 1,Var 1]"#);
    link(&mut module, |name| (name.name.as_str() == "_impl#m#L.C#(,)#0##1##").then_some(1));
    let call = r#"Comb FuncCall ("L","_impl#m#L.C#(,)#0##1##") [Var 1]"#;
    let expected = format!(r#"Comb FuncCall ("Prelude","apply") [{call},Var 1]"#);
    assert_eq!(written(&module), file_with(&expected));
}

fn with_default(default: Expr) -> Module {
    let mut module = module_with(ON_RED);
    let Expr::Case(case) = body(&mut module) else { panic!("no case") };
    case.default = Some(default);
    module
}

#[test]
fn each_copy_of_a_default_has_its_own_variables() {
    let module = with_default(Expr::Free(vec![(2, Type::Var(0))], Box::new(Expr::Var(2))));
    let added = concat!(
        r#",Branch (Pattern ("M","Grey") [3]) (Free [(2,TVar 0)] (Var 2))"#,
        r#",Branch (Pattern ("M","Mix") [4,5]) (Free [(6,TVar 0)] (Var 6))]"#
    );
    assert_eq!(written(&module), file_with(&(ON_RED[..ON_RED.len() - 1].to_owned() + added)));
}

#[test]
fn defaults_that_explode_are_refused() {
    let nest = |mut inner: Module, _| with_default(body(&mut inner).clone());
    let module = (0..60).fold(module_with("Var 1"), nest);
    let error = write_fcy(&module, &Linked::new([&module]), std::io::sink()).unwrap_err();
    assert!(error.to_string().contains("limit"));
}

#[test]
fn an_interface_has_no_rules() {
    let mut bytes = Vec::new();
    write_fint(&module_with(ON_RED), &mut bytes).unwrap();
    assert_eq!(bytes, file_with("Var 0").replace("Rule [1]", "Rule []").as_bytes());
}

#[test]
fn defects_are_found() {
    let check = |body, expected: &[&str]| assert_eq!(defects(&module_with(body)), expected);
    check(r#"Comb (FuncPartCall 1) ("M","f") []"#, &[]);
    check(r#"Comb FuncCall ("M","f") []"#, &["`M.f` has arity 1, but is used with 0"]);
    check(r#"Comb FuncCall ("M","g") []"#, &["there is no function `M.g`"]);
    check(r#"Comb ConsCall ("M","Blue") []"#, &["there is no constructor `M.Blue`"]);
    check("Case Flex (Var 1) []", &["a case has no branches"]);
    check(ON_RED, &["a case has no branch for `M.Grey`", "a case has no branch for `M.Mix`"]);
    let module = with_default(Expr::Free(vec![(1, Type::Var(0))], Box::new(Expr::Var(7))));
    assert_eq!(defects(&module), ["v1 is bound twice", "v7 is not in scope"]);
}

#[test]
fn pretty_printing_looks_like_curry() {
    let call = r#"Comb FuncCall ("L","g") [Lit (Intc (-1)),Comb FuncCall ("M","+") [Var 1,Var 2]]"#;
    let module = with_default(body(&mut module_with(&format!("Free [2] ({call})"))).clone());
    let expected = "module M where

data Colour = Red | Grey a | Mix a a

f :: a
f v1 = fcase v1 of
  Red -> v1
  _ -> let v2 free in L.g (-1) (v1 + v2)
";
    assert_eq!(pretty(&module), expected);
}

#[test]
fn pretty_printing_is_linear_in_depth() {
    with_deep_stack(|| {
        let module = module_with(&cells("Var 1", 5_000, "Var 1"));
        assert!(pretty(&module).len() < 5_000 * 100);
    });
}

//! Another compiler's use of this crate: it builds FlatCurry itself, and asks for verdicts.
//!
//!     cargo run --package korma-infer --example flatcurry

use std::collections::HashMap;
use std::sync::Arc;

use korma_base::{QName, Symbol, prelude, sym};
use korma_flatcurry::{
    Body, Branch, Case, CaseKind, Expr, Function, Linked, Module, Origin, Pattern, Program, SiteId,
    Type, Visibility,
};
use korma_infer::Verdict;
use korma_infer::paper::{self, ModuleFacts};
use korma_infer::precise::{self, Finding, Host};

fn main() {
    let module = module();
    let program = Linked::new([&module]);
    // The module imports nothing. Otherwise the closure would look into the imports' `exports()`.
    let facts = paper::analyse(&module, &program, &|_| None, paper::Options::default());
    let mut analysis = Analysis { program, facts, findings: HashMap::new() };
    for group in precise::groups(&module) {
        let findings = precise::judge(&group, &analysis, precise::Options::default());
        analysis.findings.extend(group.into_iter().zip(findings));
    }
    for function in &module.functions {
        match &analysis.findings[&function.name].judgement.verdict {
            Verdict::Total => println!("{} xs: total", function.name),
            Verdict::Conditional(condition) => {
                println!("{} xs: {}", function.name, condition.to_curry(&["xs"]))
            }
            Verdict::Failing => println!("{} xs: no condition found", function.name),
        }
    }
}

/// What the precise method builds on.
struct Analysis {
    program: Linked,
    facts: ModuleFacts,
    findings: HashMap<QName, Finding>,
}

impl Host for Analysis {
    fn program(&self) -> &dyn Program {
        &self.program
    }

    fn paper_verdict(&self, function: QName) -> Option<Verdict> {
        self.facts.verdict(function.name)
    }

    fn finding(&self, function: QName) -> Option<&Finding> {
        self.findings.get(&function)
    }
}

/// ```text
/// rest xs   = fcase xs of (y : ys) -> ys
/// skip2 xs  = rest (rest xs)
/// padded xs = skip2 [xs, xs]
/// ```
fn module() -> Module {
    let (xs, y, ys) = (0, 1, 2);
    let list_of = |element| Type::cons(prelude!("[]"), [element]);
    let list = list_of(Type::Var(0));
    let call = |function, argument, site| Expr::call(name(function), vec![argument], SiteId(site));
    let rest = Expr::Case(Box::new(Case {
        kind: CaseKind::Flexible,
        scrutinee: Expr::Var(xs),
        branches: vec![Branch {
            pattern: Pattern::Constructor(prelude!(":"), vec![y, ys]),
            body: Expr::Var(ys),
        }],
        default: None,
        site: SiteId(0),
    }));
    let rules = [
        ("rest", list.clone(), rest),
        ("skip2", list.clone(), call("rest", call("rest", Expr::Var(xs), 1), 0)),
        ("padded", list_of(list.clone()), call("skip2", Expr::List(vec![Expr::Var(xs); 2]), 0)),
    ];
    let function = |(text, result, expr)| Function {
        name: name(text),
        arity: 1,
        visibility: Visibility::Public,
        origin: Origin::TopLevel,
        ty: Type::func(list.clone(), result),
        body: Body::Rule { parameters: vec![xs], expr },
    };
    Module {
        name: sym!("Lists"),
        imports: Vec::new(),
        types: Vec::new(),
        functions: rules.into_iter().map(function).map(Arc::new).collect(),
        operators: Vec::new(),
    }
}

fn name(text: &str) -> QName {
    QName::new(sym!("Lists"), Symbol::new(text))
}

use std::ops::ControlFlow;
use std::sync::LazyLock;

use korma_base::{QName, Symbol, sym};
use korma_desugar::{Desugared, desugar};
use korma_eval::{Interpreter, Outcome, Script, Settings};
use korma_flatcurry::{Function, Linked, Term, check_well_formed};
use korma_resolve::{Exports, Imports};
use korma_types::{Interface, Options, check_module};

/// Compiles a module and runs each constant whose line ends in `--> OUTCOME ? OUTCOME ...`.
/// A failing branch is written `failure`, and one that calls `error` is written `error`.
#[track_caller]
pub fn check(source: &str) -> Desugared {
    let desugared = compile(source);
    assert_eq!(desugared.diagnostics, []);
    let program = Linked::new([&PRELUDE.desugared.module, &desugared.module]);
    for (definition, expected) in source.lines().filter_map(|line| line.split_once("--> ")) {
        let name = definition.split(' ').next().unwrap();
        assert_eq!(outcomes(&program, name).join(" ? "), expected, "{name}");
    }
    desugared
}

#[track_caller]
pub fn compile(source: &str) -> Desugared {
    Compiled::new(source, Some(&PRELUDE)).desugared
}

#[track_caller]
pub fn function<'a>(desugared: &'a Desugared, name: &str) -> &'a Function {
    let mut functions = desugared.module.functions.iter();
    functions.find(|function| function.name.name.as_str() == name).expect(name)
}

pub fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

fn outcomes(program: &Linked, name: &str) -> Vec<String> {
    let call = Term::Partial(QName::new(sym!("Main"), Symbol::new(name)), Vec::new());
    let mut outcomes = Vec::new();
    let mut record = |outcome| {
        outcomes.push(match outcome {
            Outcome::Value(value) => value.to_string(),
            Outcome::Failure(_) => "failure".to_owned(),
            Outcome::Error { .. } => "error".to_owned(),
            other => format!("{other:?}"),
        });
        ControlFlow::Continue(())
    };
    Interpreter::new(program).evaluate(
        &call,
        &Settings::default(),
        &mut Script::default(),
        &mut record,
    );
    outcomes
}

static PRELUDE: LazyLock<Compiled> =
    LazyLock::new(|| Compiled::new(korma_stdlib::source("Prelude").unwrap(), None));

struct Compiled {
    exports: Exports,
    interface: Interface,
    desugared: Desugared,
}

struct Only<'a>(Option<&'a Compiled>);

impl Imports for Only<'_> {
    fn exports(&self, _: Symbol) -> Option<&Exports> {
        self.0.map(|prelude| &prelude.exports)
    }

    fn modules_exporting(&self, _: Symbol) -> Vec<Symbol> {
        Vec::new()
    }
}

impl Compiled {
    #[track_caller]
    fn new(source: &str, prelude: Option<&Compiled>) -> Compiled {
        let (tree, syntax_errors) = korma_syntax::parse(source, &korma_syntax::Options::default());
        let name = tree.name.map_or(sym!("Main"), |name| name.name);
        let resolved = korma_resolve::resolve(&tree, name, &Only(prelude));
        let mut interfaces: Vec<_> = prelude.iter().map(|prelude| &prelude.interface).collect();
        let checked = check_module(&resolved.module, &interfaces, &Options::default());
        assert_eq!([syntax_errors, resolved.diagnostics, checked.diagnostics].concat(), []);
        interfaces.push(&checked.interface);
        let desugared = desugar(&checked.module, &interfaces);
        let imported = prelude.map(|prelude| &prelude.desugared.module);
        let program = Linked::new(imported.into_iter().chain([&desugared.module]));
        let defects = check_well_formed(&desugared.module, &program);
        assert!(defects.is_empty(), "{}", defects[0]);
        Compiled { exports: resolved.exports, interface: checked.interface, desugared }
    }
}

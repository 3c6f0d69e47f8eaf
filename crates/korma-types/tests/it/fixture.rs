use std::sync::LazyLock;

use korma_base::{Diagnostic, Symbol, sym};
use korma_resolve::{Exports, Imports};
use korma_types::{Checked, Interface, Options, check_module};

/// Checks a module on the built-in Prelude. A line that ends in `-- error: CODE` must get that
/// error and no other line any; `-- type: name :: T` states the type of a top-level name.
#[track_caller]
pub fn check(source: &str) -> Checked {
    check_importing(&[], source)
}

#[track_caller]
pub fn check_importing(imported: &[&str], source: &str) -> Checked {
    let mut modules = vec![PRELUDE.clone()];
    for text in imported {
        let (exports, checked) = compile(text, &modules[..1], &Options::default());
        modules.push((exports, checked.interface));
    }
    let checked = compile(source, &modules, &Options::default()).1;
    let line = |d: &Diagnostic| source[..d.span.start as usize].matches('\n').count();
    let found: Vec<_> = checked.diagnostics.iter().map(|d| (line(d), d.code)).collect();
    let expected: Vec<_> = marked(source, "-- error: ").collect();
    assert_eq!(found, expected, "{:#?}", checked.diagnostics);
    for (_, statement) in marked(source, "-- type: ") {
        let (name, ty) = statement.split_once(" :: ").unwrap();
        assert_eq!(checked.interface.describe_value(Symbol::new(name)).as_deref(), Some(ty));
    }
    checked
}

/// The type that `it` gets when it is to be run.
pub fn defaulted_type(source: &str) -> String {
    let options = Options { defaulted: Some(sym!("it")) };
    let checked = compile(source, std::slice::from_ref(&PRELUDE), &options).1;
    checked.interface.describe_value(sym!("it")).unwrap()
}

/// The top-level functions that are passed on to be compiled.
pub fn compiled(checked: &Checked) -> Vec<&'static str> {
    checked.module.functions.iter().map(|(name, _)| name.as_str()).collect()
}

fn marked<'a>(source: &'a str, mark: &'a str) -> impl Iterator<Item = (usize, &'a str)> {
    source
        .lines()
        .enumerate()
        .filter_map(move |(line, text)| Some((line, text.split_once(mark)?.1)))
}

static PRELUDE: LazyLock<(Exports, Interface)> = LazyLock::new(|| {
    let source = korma_stdlib::source("Prelude").unwrap();
    let (exports, checked) = compile(source, &[], &Options::default());
    assert_eq!(checked.diagnostics, []);
    (exports, checked.interface)
});

struct Modules<'a>(&'a [(Exports, Interface)]);

impl Imports for Modules<'_> {
    fn exports(&self, module: Symbol) -> Option<&Exports> {
        self.0.iter().find(|(_, interface)| interface.name == module).map(|(exports, _)| exports)
    }

    fn modules_exporting(&self, _: Symbol) -> Vec<Symbol> {
        Vec::new()
    }
}

fn compile(
    source: &str,
    modules: &[(Exports, Interface)],
    options: &Options,
) -> (Exports, Checked) {
    let (tree, mut earlier) = korma_syntax::parse(source, &korma_syntax::Options::default());
    let name = tree.name.map_or(sym!("Main"), |name| name.name);
    let resolved = korma_resolve::resolve(&tree, name, &Modules(modules));
    let interfaces: Vec<_> = modules.iter().map(|(_, interface)| interface).collect();
    let mut checked = check_module(&resolved.module, &interfaces, options);
    earlier.extend(resolved.diagnostics);
    checked.diagnostics.extend(earlier);
    checked.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    (resolved.exports, checked)
}

//! A program is one text. A line `=== Name` starts a module, and the text before the first such
//! line is `Main`. A comment `-- error: code` expects that error on its line.

use korma_base::{Diagnostic, Symbol, with_deep_stack};
use korma_resolve::{Exports, Imports, Resolved, resolve};

/// Asserts that the program gets exactly the errors that its comments expect.
#[track_caller]
pub fn check(program: &str) {
    let (mut expected, mut found) = (Vec::new(), Vec::new());
    for Module { name, text, resolved } in load(program).0 {
        for (line, content) in text.lines().enumerate() {
            let codes = content.split("-- error: ").skip(1);
            expected.extend(codes.map(|code| format!("{name}:{line}: {}", code.trim())));
        }
        for error in &resolved.diagnostics {
            let line = text[..error.span.start as usize].matches('\n').count();
            found.push(format!("{name}:{line}: {}", error.code));
        }
    }
    assert_eq!(found, expected, "in {program}");
}

/// The module `Main`. Its spans index `program`.
pub fn main_of(program: &str) -> Resolved {
    load(program).0.pop().unwrap().resolved
}

#[track_caller]
pub fn only_error(program: &str) -> Diagnostic {
    let mut errors = main_of(program).diagnostics;
    assert_eq!(errors.len(), 1, "{errors:#?}");
    errors.remove(0)
}

struct Module<'p> {
    name: Symbol,
    text: &'p str,
    resolved: Resolved,
}

pub struct World<'p>(Vec<Module<'p>>);

impl Imports for World<'_> {
    fn exports(&self, module: Symbol) -> Option<&Exports> {
        self.0.iter().find(|it| it.name == module).map(|it| &it.resolved.exports)
    }

    fn modules_exporting(&self, name: Symbol) -> Vec<Symbol> {
        self.0.iter().filter(|it| it.resolved.exports.contains(name)).map(|it| it.name).collect()
    }
}

/// A module may import those that come after it.
pub fn load(program: &str) -> World<'_> {
    let mut parts = program.split("\n=== ");
    let mut sources = vec![("Main", parts.next().unwrap())];
    sources.extend(parts.map(|part| part.split_once('\n').unwrap()));
    sources.push(("Prelude", include_str!("Prelude.curry")));
    let mut world = World(Vec::new());
    for (name, text) in sources.into_iter().rev() {
        let name = Symbol::new(name);
        let resolved = with_deep_stack(|| {
            let (tree, syntax_errors) = korma_syntax::parse(text, &Default::default());
            assert_eq!(
                syntax_errors.len(),
                text.matches("-- syntax").count(),
                "{syntax_errors:#?}"
            );
            resolve(&tree, name, &world)
        });
        world.0.push(Module { name, text, resolved });
    }
    world
}

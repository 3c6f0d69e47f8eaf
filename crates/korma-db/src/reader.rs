//! The program as one proof or search reads it, with one dependency for all that it has read.
//!
//! A proof looks at hundreds of functions. With a dependency on each, salsa would need longer to
//! vouch for the proofs of a project than an edit needs to be checked. So a [`Reader`] takes code
//! from [`Unwatched`] tables and notes the names. In the end it depends on one query, which looks
//! these names up again whenever one of their modules has changed.

use std::cell::RefCell;
use std::sync::Arc;

use korma_base::{QName, Symbol};
use korma_flatcurry::{Function, Program, TypeDecl, builtin_type};
use korma_infer::Verdict;
use korma_infer::paper::ModuleFacts;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Module;
use crate::database::Db;
use crate::judge::{aborting, guessing, paper_facts};
use crate::program::{Functions, ModuleProgram, Types, functions, types};

pub(crate) struct Reader<'db> {
    pub(crate) program: ModuleProgram<'db>,
    opened: RefCell<FxHashMap<Symbol, Option<Opened<'db>>>>,
}

struct Opened<'db> {
    module: Module,
    types: Option<&'db Types>,
    aborting: Option<&'db FxHashSet<Symbol>>,
    guessing: Option<&'db FxHashSet<Symbol>>,
    functions: Lookups<'db, Functions>,
    verdicts: Lookups<'db, ModuleFacts>,
}

/// A table of a module, once it is needed, and the names that were looked up there.
struct Lookups<'db, T> {
    table: Option<&'db T>,
    names: FxHashSet<Symbol>,
}

/// A result that is always up to date, but whose changes wake up no query that has read it.
struct Unwatched<T>(Arc<T>);

type Names = Vec<(Module, Vec<Symbol>)>;

#[salsa::interned]
struct Reading<'db> {
    functions: Names,
    verdicts: Names,
}

#[derive(PartialEq, Eq)]
struct Answers {
    functions: Vec<Option<Arc<Function>>>,
    /// Most are total, and are left out.
    verdicts: Vec<(Module, Symbol, Option<Verdict>)>,
}

impl<'db> Reader<'db> {
    /// The running query comes to depend on all that `work` reads.
    pub(crate) fn with<T>(program: ModuleProgram<'db>, work: impl FnOnce(&Reader<'db>) -> T) -> T {
        let reader = Reader { program, opened: RefCell::default() };
        let result = work(&reader);
        let (mut functions, mut verdicts) = (Names::new(), Names::new());
        for opened in reader.opened.into_inner().into_values().flatten() {
            functions.extend(opened.functions.into_names(opened.module));
            verdicts.extend(opened.verdicts.into_names(opened.module));
        }
        answers(program.db, Reading::new(program.db, functions, verdicts));
        result
    }

    pub(crate) fn paper_verdict(&self, name: QName) -> Option<Verdict> {
        self.in_module(name.module, |Opened { module, verdicts, .. }| {
            let facts = verdicts.note(name.name, || unwatched_facts(self.program.db, *module));
            facts.verdict(name.name)
        })
    }

    pub(crate) fn may_abort(&self, name: QName) -> bool {
        let of_module = self.in_module(name.module, |opened| {
            Some(*opened.aborting.get_or_insert_with(|| aborting(self.program.db, opened.module)))
        });
        of_module.is_some_and(|names| names.contains(&name.name))
    }

    pub(crate) fn may_guess(&self, name: QName) -> bool {
        let of_module = self.in_module(name.module, |opened| {
            Some(*opened.guessing.get_or_insert_with(|| guessing(self.program.db, opened.module)))
        });
        of_module.is_some_and(|names| names.contains(&name.name))
    }

    fn types(&self, name: Symbol) -> Option<&'db Types> {
        self.in_module(name, |opened| {
            Some(*opened.types.get_or_insert_with(|| types(self.program.db, opened.module)))
        })
    }

    fn in_module<T>(
        &self,
        name: Symbol,
        read: impl FnOnce(&mut Opened<'db>) -> Option<T>,
    ) -> Option<T> {
        let open = || {
            let module = self.program.module_named(name)?;
            Some(Opened {
                module,
                types: None,
                aborting: None,
                guessing: None,
                functions: Lookups::new(),
                verdicts: Lookups::new(),
            })
        };
        read(self.opened.borrow_mut().entry(name).or_insert_with(open).as_mut()?)
    }
}

impl Program for Reader<'_> {
    fn function(&self, name: QName) -> Option<&Function> {
        self.in_module(name.module, |Opened { module, functions, .. }| {
            let table = functions.note(name.name, || unwatched_functions(self.program.db, *module));
            table.get(&name.name).map(Arc::as_ref)
        })
    }

    fn type_decl(&self, name: QName) -> Option<&TypeDecl> {
        builtin_type(name).map(|(decl, _)| decl).or_else(|| self.types(name.module)?.decl(name))
    }

    fn constructor(&self, name: QName) -> Option<(&TypeDecl, usize)> {
        builtin_type(name).or_else(|| self.types(name.module)?.constructor(name))
    }
}

impl<'db, T> Lookups<'db, T> {
    fn new() -> Lookups<'db, T> {
        Lookups { table: None, names: FxHashSet::default() }
    }

    fn note(&mut self, name: Symbol, fetch: impl FnOnce() -> &'db Unwatched<T>) -> &'db T {
        self.names.insert(name);
        self.table.get_or_insert_with(|| &fetch().0)
    }

    fn into_names(self, module: Module) -> Option<(Module, Vec<Symbol>)> {
        self.table.map(|_| (module, self.names.into_iter().collect()))
    }
}

impl<T> PartialEq for Unwatched<T> {
    fn eq(&self, _: &Unwatched<T>) -> bool {
        true
    }
}

#[salsa::tracked]
fn unwatched_functions(db: &dyn Db, module: Module) -> Unwatched<Functions> {
    Unwatched(Arc::clone(functions(db, module)))
}

#[salsa::tracked]
fn unwatched_facts(db: &dyn Db, module: Module) -> Unwatched<ModuleFacts> {
    Unwatched(Arc::clone(paper_facts(db, module)))
}

#[salsa::tracked]
fn answers<'db>(db: &'db dyn Db, reading: Reading<'db>) -> Answers {
    let code = reading.functions(db).iter().flat_map(|(module, names)| {
        let table = functions(db, *module);
        names.iter().map(|name| table.get(name).cloned())
    });
    let verdicts = reading.verdicts(db).iter().flat_map(|(module, names)| {
        let facts = paper_facts(db, *module);
        let open = names.iter().filter(|&&name| !facts.is_total(name));
        open.map(|&name| (*module, name, facts.verdict(name)))
    });
    Answers { functions: code.collect(), verdicts: verdicts.collect() }
}

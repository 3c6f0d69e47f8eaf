mod lints;

use std::path::Path;
use std::sync::Arc;

use korma_base::{Symbol, with_deep_stack};
use korma_flatcurry::{self as flat, SourceMap};
use korma_infer::Judgement;
use korma_infer::paper::ModuleFacts;
use korma_resolve::Resolved;
use korma_syntax::ast;
use salsa::Durability;

use crate::database::Db;
use crate::imports::{closure, module_name};
use crate::program::{FunctionId, module_named};
use crate::search::{SearchPath, Source};
use crate::{Database, File, ModuleProgram, Operation, compile, judge, operation, warn};

/// A file, with the places where its imports are looked for.
#[salsa::input(debug)]
pub struct Module {
    #[returns(copy)]
    pub(crate) source: File,
    #[returns(copy)]
    pub(crate) search_path: SearchPath,
}

/// The results of each phase. Those of the front end are `None` for a `.fcy` file.
impl Module {
    pub fn file(self, db: &Database) -> File {
        self.source(db)
    }

    pub fn name(self, db: &Database) -> Symbol {
        module_name(db, self.source(db))
    }

    /// The module that `name` means here: this one, or one that it imports, directly or not.
    pub fn module_named(self, db: &Database, name: Symbol) -> Option<Module> {
        module_named(db, self, name)
    }

    pub fn all_imports(self, db: &Database) -> impl Iterator<Item = Module> {
        closure(db, self).modules.values().copied()
    }

    /// The folders in which its imports are looked for, in order.
    pub fn import_folders(self, db: &Database) -> impl Iterator<Item = &Path> {
        self.search_path(db).sources(db).filter_map(|source| match source {
            Source::Folder(folder) => Some(&**folder),
            _ => None,
        })
    }

    /// The module that an import of `name` would find.
    pub fn find_import(self, db: &Database, name: Symbol) -> Option<Module> {
        with_deep_stack(|| crate::search::find(db, self.search_path(db), name, false))
    }

    /// Whether neither it nor anything that it imports has an error.
    pub fn is_complete(self, db: &Database) -> bool {
        compile::is_complete(db, self)
    }

    pub fn syntax(self, db: &Database) -> Option<&ast::Module> {
        compile::syntax(db, self)
    }

    pub fn resolved(self, db: &Database) -> Option<&Resolved> {
        with_deep_stack(|| compile::resolved(db, self).as_ref())
    }

    pub fn typed(self, db: &Database) -> Option<&korma_types::Checked> {
        with_deep_stack(|| compile::typed(db, self).as_ref())
    }

    /// Without the functions that have an error.
    pub fn flatcurry(self, db: &Database) -> &Arc<flat::Module> {
        with_deep_stack(|| compile::flatcurry(db, self))
    }

    pub fn source_map(self, db: &Database) -> &SourceMap {
        with_deep_stack(|| &compile::compiled(db, self).source_map)
    }

    pub fn program(self, db: &Database) -> ModuleProgram<'_> {
        ModuleProgram { db, module: self }
    }

    pub fn paper_facts(self, db: &Database) -> &ModuleFacts {
        with_deep_stack(|| judge::paper_facts(db, self))
    }

    /// Of the function with this FlatCurry name.
    pub fn judgement(self, db: &Database, function: Symbol) -> Option<&Judgement> {
        with_deep_stack(|| FunctionId::new(db, self, function).judgement(db))
    }

    /// The verdict of one function, in words, without judging the module's others.
    pub fn operation(self, db: &Database, function: Symbol) -> Option<Operation> {
        with_deep_stack(|| operation::operation(db, FunctionId::new(db, self, function)))
    }

    /// What the user calls a function, in backquotes, with the instance or class of a method.
    pub fn title_of(self, db: &Database, function: Symbol) -> String {
        with_deep_stack(|| warn::title(db, FunctionId::new(db, self, function)))
    }

    pub(crate) fn of(db: &dyn Db, file: File, path: SearchPath) -> Module {
        let create = || Module::builder(file, path).durability(Durability::NEVER_CHANGE).new(db);
        db.shared().modules.get_or_create(&(file, path), create)
    }
}

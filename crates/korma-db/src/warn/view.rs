//! The database as `korma-report` sees it.

use std::cell::RefCell;
use std::hash::Hash;

use korma_base::{QName, Span, Symbol};
use korma_eval::{Namespace, Scope};
use korma_flatcurry::{Constructor, Function, FunctionSource, builtin_type};
use korma_infer::Step;
use korma_infer::{Cause, Judgement, ValueJudgement, Verdict};
use korma_report::{Codebase, Faults, FileKey, FunctionKey, ModuleKey, Proof, Quest, Run, Witness};
use rustc_hash::FxHashMap;
use salsa::Id;
use salsa::plumbing::{AsId, FromId};

use super::Reported;
use crate::compile::compiled;
use crate::database::Db;
use crate::file::decoded;
use crate::imports::module_name;
use crate::judge::{is_settled, paper_facts};
use crate::operation::is_judged;
use crate::program::{FunctionId, ModuleProgram, module_named, types};
use crate::{File, Format, Method, Module, witness};

pub(crate) struct View<'db> {
    db: &'db dyn Db,
    reported: Reported<'db>,
    /// Each step of each chain asks for these, which is too often for a query.
    homes: Memo<(ModuleKey, Symbol), Option<ModuleKey>>,
    names: Memo<ModuleKey, Symbol>,
    functions: Memo<FunctionKey, Option<&'db Function>>,
    sources: Memo<FunctionKey, Option<&'db FunctionSource>>,
}

type Memo<K, V> = RefCell<FxHashMap<K, V>>;

fn recall<K: Eq + Hash, V: Copy>(memo: &Memo<K, V>, key: K, find: impl FnOnce() -> V) -> V {
    *memo.borrow_mut().entry(key).or_insert_with(find)
}

pub(super) fn module_key(module: Module) -> ModuleKey {
    ModuleKey(module.as_id().as_bits())
}

pub(super) fn function_key(db: &dyn Db, id: FunctionId<'_>) -> FunctionKey {
    FunctionKey { module: module_key(id.module(db)), name: id.name(db) }
}

pub(crate) fn file_of(key: FileKey) -> File {
    File::from_id(Id::from_bits(key.0))
}

fn module_of(key: ModuleKey) -> Module {
    Module::from_id(Id::from_bits(key.0))
}

impl<'db> View<'db> {
    pub(crate) fn new(db: &'db dyn Db, reported: Reported<'db>) -> View<'db> {
        let (homes, names, functions, sources) = Default::default();
        View { db, reported, homes, names, functions, sources }
    }

    fn id(&self, key: FunctionKey) -> FunctionId<'db> {
        FunctionId::new(self.db, module_of(key.module), key.name)
    }

    fn source_file(&self, module: ModuleKey) -> File {
        module_of(module).source(self.db)
    }
}

impl Codebase for View<'_> {
    fn warns_of_every_branch(&self) -> bool {
        self.reported.every_branch(self.db)
    }

    fn has_witnesses(&self) -> bool {
        self.db.shared().options.method == Method::Precise
    }

    fn module_named(&self, module: ModuleKey, name: Symbol) -> Option<ModuleKey> {
        recall(&self.homes, (module, name), || {
            module_named(self.db, module_of(module), name).map(module_key)
        })
    }

    fn module_name(&self, module: ModuleKey) -> Symbol {
        recall(&self.names, module, || module_name(self.db, self.source_file(module)))
    }

    fn file(&self, module: ModuleKey) -> FileKey {
        FileKey(self.source_file(module).as_id().as_bits())
    }

    fn is_reported(&self, module: ModuleKey) -> bool {
        self.reported.files(self.db).binary_search(&self.source_file(module)).is_ok()
    }

    fn code(&self, module: ModuleKey, span: Span) -> Option<&str> {
        let file = self.source_file(module);
        (file.format(self.db) != Format::FlatCurry).then(|| decoded(self.db, file).0.slice(span))
    }

    fn spell(&self, module: ModuleKey, name: QName) -> Option<String> {
        ModuleProgram { db: self.db, module: module_of(module) }.spell(name, Namespace::Value)
    }

    fn siblings(&self, module: ModuleKey, constructor: QName) -> Option<&[Constructor]> {
        let home = || module_named(self.db, module_of(module), constructor.module);
        let declared = || types(self.db, home()?).constructor(constructor);
        Some(builtin_type(constructor).or_else(declared)?.0.constructors())
    }

    fn function(&self, function: FunctionKey) -> Option<&Function> {
        recall(&self.functions, function, || self.id(function).function(self.db))
    }

    fn source(&self, function: FunctionKey) -> Option<&FunctionSource> {
        let sources = || &compiled(self.db, module_of(function.module)).source_map.functions;
        recall(&self.sources, function, || sources().get(&function.name))
    }

    fn proof(&self, function: FunctionKey) -> Option<Proof<'_>> {
        static TOTAL: Judgement = Judgement { verdict: Verdict::Total, causes: Vec::new() };
        static ALWAYS: ValueJudgement = ValueJudgement::ALWAYS;
        if is_settled(self.db, module_of(function.module), function.name) {
            let value = self.has_witnesses().then_some(&ALWAYS);
            return Some(Proof { branches: &TOTAL, value, stated: None, inherits_from: &[] });
        }
        let (db, id) = (self.db, self.id(function));
        Some(Proof {
            branches: id.judgement(db).filter(|judgement| is_judged(judgement))?,
            value: id.value(db),
            stated: id.stated(db),
            inherits_from: id.inherits_from(db),
        })
    }

    fn merely_avoids(&self, function: FunctionKey, cause: &Cause) -> bool {
        self.id(function).merely_avoids(self.db, cause)
    }

    fn is_beyond_paper(&self, function: FunctionKey) -> bool {
        paper_facts(self.db, module_of(function.module)).verdict(function.name)
            == Some(Verdict::Failing)
    }

    fn is_out_of_reach(&self, module: ModuleKey, fault: Vec<Step>) -> bool {
        self.has_witnesses() && super::reach::is_out_of_reach(self.db, module_of(module), fault)
    }

    fn run(&self, function: FunctionKey, quest: Quest) -> Option<Run> {
        let (db, id) = (self.db, self.has_witnesses().then(|| self.id(function))?);
        let found = match (quest, self.warns_of_every_branch()) {
            (Quest::Failure, true) => witness::witness(db, id),
            (Quest::Failure, false) => witness::valueless(db, id),
            (Quest::FailureThrough(step), true) => witness::witness_through(db, id, step),
            (Quest::FailureThrough(step), false) => witness::valueless_through(db, id, step),
            (Quest::FailureAgainstCondition, true) => witness::witness_against_condition(db, id),
            (Quest::FailureAgainstCondition, false) => witness::valueless_against_condition(db, id),
            (Quest::ChoiceOfActions, _) => witness::io_choice(db, id),
        };
        let witness::Witness { text, call, adds, given, is_exported, module, cause, also, .. } =
            found.clone()?;
        Some(Run {
            witness: Witness { text, call, adds, given },
            causes: [cause].into_iter().chain(also).collect(),
            module: module_key(module),
            is_public: is_exported,
        })
    }

    fn faults(&self, module: ModuleKey) -> &Faults {
        korma_base::with_deep_stack(|| super::faults(self.db, module_of(module), self.reported))
    }
}

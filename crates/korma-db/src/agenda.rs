//! The order of the default method's work. It is spread by operation, since one module may have
//! most of it, and callees come first, since a thread that needs a result under way must wait.

use korma_base::{QName, Symbol};
use korma_flatcurry::Function;
use korma_infer::Verdict;
use rustc_hash::FxHashMap;

use crate::compile::flatcurry;
use crate::database::Db;
use crate::judge::{groups, is_settled};
use crate::program::FunctionId;
use crate::recent::Question;
use crate::witness::witness;
use crate::{Database, Module, recent, warn};

/// What the paper's method leaves open of a group of mutually recursive functions.
#[derive(PartialEq, Eq)]
struct OpenGroup {
    members: Vec<QName>,
    callees: Vec<QName>,
}

enum Task<'db> {
    Judge(Module, &'db OpenGroup),
    Search(Module, &'db OpenGroup),
    Word(Module),
}

#[derive(Default)]
struct Agenda<'db> {
    tasks: Vec<Task<'db>>,
    prerequisites: Vec<Vec<usize>>,
    /// The numbers of the tasks that judge a function and search for its witness.
    tasks_of: FxHashMap<QName, (usize, usize)>,
}

impl Database {
    /// Computes the results of `modules`, which are in import order.
    pub(crate) fn verify_ahead(&self, modules: &[Module], question: Question<'_>) {
        self.map_in_parallel(modules, |db, &module| _ = open_groups(db, module));
        let mut agenda = Agenda::default();
        modules.iter().for_each(|&module| agenda.add_module(module, open_groups(self, module)));
        let Agenda { tasks, prerequisites, .. } = agenda;
        self.run_in_order(&prerequisites, |db, task| tasks[task].run(db, question));
    }
}

impl<'db> Agenda<'db> {
    fn add_module(&mut self, module: Module, groups: &'db [OpenGroup]) {
        let searches = groups.iter().map(|group| self.add_group(module, group)).collect();
        self.add(Task::Word(module), searches);
    }

    /// Returns the number of the group's last task.
    fn add_group(&mut self, module: Module, group: &'db OpenGroup) -> usize {
        let earlier = group.callees.iter().filter_map(|callee| self.tasks_of.get(callee));
        let (proofs, mut searches): (Vec<usize>, Vec<usize>) = earlier.copied().unzip();
        let proof = self.add(Task::Judge(module, group), proofs);
        searches.push(proof);
        let search = self.add(Task::Search(module, group), searches);
        self.tasks_of.extend(group.members.iter().map(|&member| (member, (proof, search))));
        search
    }

    fn add(&mut self, task: Task<'db>, prerequisites: Vec<usize>) -> usize {
        self.tasks.push(task);
        self.prerequisites.push(prerequisites);
        self.tasks.len() - 1
    }
}

impl Task<'_> {
    fn run<'db>(&self, db: &'db dyn Db, question: Question<'db>) {
        let search = |id: FunctionId<'db>| {
            let may_fail = || id.judgement(db).is_some_and(|it| it.verdict != Verdict::Total);
            if question.wants_all_witnesses && may_fail() {
                witness(db, id);
            }
            warn::search_ahead(db, id, question.reported);
        };
        match *self {
            Task::Judge(module, group) => group.ids(db, module).for_each(|id| _ = id.value(db)),
            Task::Search(module, group) => group.ids(db, module).for_each(search),
            Task::Word(module) => _ = recent::results(db, module, question),
        }
    }
}

impl OpenGroup {
    fn ids<'db>(&self, db: &'db dyn Db, module: Module) -> impl Iterator<Item = FunctionId<'db>> {
        self.members.iter().map(move |member| FunctionId::new(db, module, member.name))
    }
}

/// Each after those that it uses.
#[salsa::tracked(returns(deref))]
fn open_groups(db: &dyn Db, module: Module) -> Vec<OpenGroup> {
    let functions = flatcurry(db, module).functions.iter();
    let open: FxHashMap<Symbol, &Function> = functions
        .filter(|it| !is_settled(db, module, it.name.name))
        .map(|it| (it.name.name, &**it))
        .collect();
    let open_part = |group: &Vec<QName>| {
        let members = || group.iter().filter_map(|member| open.get(&member.name));
        let mut callees = Vec::new();
        members().for_each(|member| member.for_each_callee(|name| callees.push(name)));
        OpenGroup { members: members().map(|member| member.name).collect(), callees }
    };
    let all = groups(db, module).in_order.iter().map(open_part);
    all.filter(|group| !group.members.is_empty()).collect()
}

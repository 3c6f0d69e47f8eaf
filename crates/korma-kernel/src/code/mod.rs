//! The program as the rules see it: functions and constructors by number, each looked up once.

mod choice;
mod expr;
mod focus;
mod forward;
mod loops;
mod lower;
mod permutation;
mod stated;
mod types;
mod unification;

use std::rc::Rc;

use korma_base::{QName, Symbol, prelude, sym};
use korma_domain::shapes::{ConstructorId, FunctionId, Head, Names};
use korma_flatcurry::{Body, Effect, Function, Origin, Partiality, Primitive, Program, SiteId};
use rustc_hash::{FxHashMap, FxHashSet};

pub use expr::Rule;
pub(crate) use expr::{Case, Cover, DefaultRule, Expr, Holds, Kind, Knot, Pattern};
pub(crate) use focus::Focus;
use lower::Sites;
pub(crate) use stated::StatedCall;
pub use stated::stated_condition;
pub use types::{Constructor, Sort, Types};

use crate::{Branches, Claim, Contract, Environment, SafeSite, Step};
use forward::{Forward, forward};

#[derive(Clone, Copy)]
pub struct Callee<'h> {
    pub name: QName,
    /// `None` for a function that did not compile.
    pub function: Option<&'h Function>,
    pub primitive: Option<Primitive>,
    pub(crate) forward: Option<Forward>,
    /// How many arguments make a call. An I/O action is a function that lacks one more: the
    /// request to run.
    pub arity: usize,
    /// On the branches that are looked at, a call on clean arguments neither fails nor aborts.
    pub total: bool,
    /// For a function that the paper's method has not settled, outside the group.
    pub contract: Option<&'h Contract>,
    pub in_group: bool,
    pub in_module: bool,
    /// It is a lifted local function or lambda.
    pub local: bool,
    /// It builds a dictionary.
    pub instance: bool,
    /// It is `error`, as the library calls it for a bad argument.
    pub(crate) rejects: bool,
    /// It stands for the references that one call of `newIORef` makes.
    pub(crate) is_reference: bool,
}

pub struct Code<'h> {
    pub(crate) environment: &'h dyn Environment,
    pub(crate) branches: Branches,
    /// Whether `error` counts as a failure.
    pub(crate) error_fails: bool,
    pub(crate) module: Symbol,
    group: FxHashSet<QName>,
    callees: Vec<(Callee<'h>, Option<Rc<Rule>>)>,
    numbers: FxHashMap<QName, FunctionId>,
    rejection: Option<FunctionId>,
    /// The calls and cases that have been proved never to fail by themselves.
    safe_sites: FxHashSet<Step>,
    /// The one fault that counts, in a prover that makes no other claim.
    pub(crate) focus: Option<Focus>,
    rearranged: FxHashMap<FunctionId, Option<Vec<usize>>>,
    pub types: Types<'h>,
    own_size: usize,
    has_choice: bool,
}

impl<'h> Code<'h> {
    pub(crate) fn new(
        group: &[QName],
        environment: &'h dyn Environment,
        branches: Branches,
        error_fails: bool,
    ) -> Code<'h> {
        Code {
            environment,
            branches,
            error_fails,
            module: group.first().map_or(sym!(""), |name| name.module),
            group: group.iter().copied().collect(),
            callees: Vec::new(),
            numbers: FxHashMap::default(),
            rejection: None,
            safe_sites: FxHashSet::default(),
            focus: None,
            rearranged: FxHashMap::default(),
            types: Types::new(environment.program()),
            own_size: 0,
            has_choice: false,
        }
    }

    pub fn program(&self) -> &'h dyn Program {
        self.environment.program()
    }

    pub fn callee(&self, id: FunctionId) -> &Callee<'h> {
        &self.callees[id.0 as usize].0
    }

    /// A function that has been looked up already.
    pub fn known(&self, name: QName) -> Option<FunctionId> {
        self.numbers.get(&name).copied()
    }

    /// The size of the group's own code, as far as it has been read.
    pub fn own_size(&self) -> usize {
        self.own_size
    }

    /// Whether the code that has been read so far makes a choice, or has a callee whose first
    /// branch is better than its others.
    pub fn has_choice(&self) -> bool {
        self.has_choice
    }

    pub(crate) fn function(&mut self, name: QName) -> FunctionId {
        if let Some(&id) = self.numbers.get(&name) {
            return id;
        }
        let id = self.add(self.look_up(name));
        self.numbers.insert(name, id);
        id
    }

    pub(crate) fn head(&self, function: FunctionId) -> Head {
        Head::Closure { function, total: self.callee(function).total }
    }

    /// `None` for an external, or a function that did not compile.
    pub(crate) fn rule(&mut self, id: FunctionId) -> Option<Rc<Rule>> {
        let (callee, known) = &self.callees[id.0 as usize];
        if known.is_some() {
            return known.clone();
        }
        let callee = *callee;
        let function = callee.function?;
        let Body::Rule { parameters, expr } = &function.body else { return None };
        let rule = Rc::new(lower::rule(self, id, function, parameters, expr, Sites::Proved));
        if callee.in_group || (callee.local && !callee.total) {
            self.own_size += rule.size;
        }
        self.callees[id.0 as usize].1 = Some(Rc::clone(&rule));
        Some(rule)
    }

    /// A function's rule, in which nothing can fail but one site.
    pub(crate) fn rule_for_site(&mut self, id: FunctionId, site: SiteId) -> Option<Rule> {
        let function = self.callee(id).function?;
        let Body::Rule { parameters, expr } = &function.body else { return None };
        Some(lower::rule(self, id, function, parameters, expr, Sites::AllBut(site)))
    }

    /// Returns whether that is new. If so, the site's rule is read again.
    pub(crate) fn trust(&mut self, SafeSite(step): SafeSite) -> bool {
        let is_new = self.safe_sites.insert(step);
        if let Some(id) = self.known(step.function).filter(|_| is_new) {
            self.callees[id.0 as usize].1 = None;
        }
        is_new
    }

    /// See [`permutation::rearranged`].
    pub(crate) fn rearranged(&mut self, id: FunctionId) -> Option<Vec<usize>> {
        let (program, function) = (self.program(), self.callee(id).function?);
        self.rearranged
            .entry(id)
            .or_insert_with(|| permutation::rearranged(program, function))
            .clone()
    }

    /// A function of its own, without code, that is like `newIORef` in all else.
    pub(crate) fn new_reference(&mut self, name: QName) -> FunctionId {
        let callee = Callee { function: None, primitive: None, arity: 1, ..self.look_up(name) };
        self.add(Callee { total: false, is_reference: true, ..callee })
    }

    /// Takes a member of the group as total from now on, if its contract says so.
    pub(crate) fn rely_on(&mut self, id: FunctionId, contract: &Contract) {
        let is_total = contract.is_about(self.callee(id).name) && self.is_total_by(contract);
        let is_plain = contract.proof(self.branches.claim()).is_some_and(|it| !it.is_by_running);
        self.callees[id.0 as usize].0.total |= is_total && is_plain;
    }

    /// Has the group's rules read again, so that they profit from the members that are total.
    pub(crate) fn forget_own_rules(&mut self) {
        self.callees.iter_mut().filter(|entry| entry.0.in_group).for_each(|entry| entry.1 = None);
    }

    /// What stands for `error` in a function that calls it for a bad argument.
    fn rejection(&mut self) -> FunctionId {
        if self.rejection.is_none() {
            let (primitive, error) = (Some(Primitive::Error), self.look_up(prelude!("error")));
            let callee = Callee { primitive, arity: 1, total: false, rejects: true, ..error };
            self.rejection = Some(self.add(Callee { contract: None, forward: None, ..callee }));
        }
        self.rejection.unwrap_or(FunctionId(0))
    }

    fn add(&mut self, callee: Callee<'h>) -> FunctionId {
        let condition = |claim| Some(callee.contract?.proof(claim)?.condition());
        self.has_choice |= condition(Claim::NoFailure) != Some(None)
            && condition(Claim::FirstBranch) != condition(Claim::NoFailure)
            && condition(Claim::FirstBranch).is_some();
        self.safe_sites
            .extend(callee.contract.into_iter().flat_map(Contract::safe_sites).map(|it| it.0));
        self.callees.push((callee, None));
        FunctionId(self.callees.len() as u32 - 1)
    }

    fn is_total_by(&self, contract: &Contract) -> bool {
        contract.is_total_in(self.branches)
    }

    fn look_up(&self, name: QName) -> Callee<'h> {
        let (environment, function) = (self.environment, self.program().function(name));
        let primitive = function.and_then(Primitive::of);
        let in_group = self.group.contains(&name);
        let is_ordinary = function.is_some() && primitive.is_none();
        let is_ignored = self.focus.as_ref().is_some_and(|focus| focus.ignores(name));
        let is_settled = is_ordinary && (is_ignored || is_settled_by_paper(environment, name));
        let contract =
            (is_ordinary && !is_settled && !in_group).then(|| environment.contract(name));
        let contract = contract.flatten().filter(|contract| contract.is_about(name));
        let total = match primitive.map(|primitive| primitive.behaviour().failure) {
            // The reference that it makes may be followed, and is not clean then.
            _ if primitive == Some(Primitive::NewIoRef) => false,
            Some(Partiality::Error) => !self.error_fails,
            Some(failure) => failure == Partiality::Total,
            None => is_settled || contract.is_some_and(|contract| self.is_total_by(contract)),
        };
        let is_action = primitive.is_some_and(|it| it.behaviour().effect == Effect::Action)
            || function.is_some_and(is_exit);
        Callee {
            name,
            function,
            primitive,
            forward: function
                .filter(|f| (1..=3).contains(&f.arity))
                .and_then(|f| forward(self.program(), f)),
            arity: function.map_or(0, |function| function.arity) + usize::from(is_action),
            total,
            contract,
            in_group,
            in_module: name.module == self.module,
            local: function.is_some_and(|function| function.origin == Origin::Local),
            instance: name.is_instance(),
            rejects: false,
            is_reference: false,
        }
    }
}

impl Callee<'_> {
    /// Whether it is the action that ends the program when it is run.
    pub(crate) fn exits(&self) -> bool {
        self.function.is_some_and(is_exit)
    }

    /// Whether the interpreter has found its branch with a value, which the rules would not.
    pub(crate) fn has_value_by_running(&self) -> bool {
        let proof = self.contract.and_then(|contract| contract.proof(Claim::FirstBranch));
        proof.is_some_and(|proof| proof.is_by_running)
    }
}

impl Names for Code<'_> {
    fn constructor(&self, id: ConstructorId) -> String {
        self.types.get(id).name.name.to_string()
    }

    fn function(&self, id: FunctionId) -> String {
        self.callee(id).name.to_string()
    }
}

fn is_exit(function: &Function) -> bool {
    matches!(function.body, Body::External(_))
        && function.arity == 1
        && Primitive::ends_the_program(function.name)
}

pub(crate) fn is_settled_by_paper(environment: &dyn Environment, name: QName) -> bool {
    environment.is_total_by_paper(name) && !environment.may_abort(name)
}

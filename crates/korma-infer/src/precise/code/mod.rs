//! The program as the machine sees it: functions and constructors by number, each looked up once.

mod forward;
mod lower;
mod types;

use std::rc::Rc;

use korma_base::{QName, Symbol, prelude, sym};
use korma_flatcurry::{Body, FloatFunction, Function, Origin, Primitive, Program, Type};
use rustc_hash::{FxHashMap, FxHashSet};

pub use lower::{Case, Expr, Kind, Knot, Pattern, Rule};
pub use types::{ConstructorId, Parameter, Sort, Types};

use super::{Finding, Host, Options, stated_condition};
use crate::Verdict;
use forward::{Forward, forward};

const SMALL_GROUP: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(u32);

#[derive(Clone, Copy)]
pub struct Callee<'h> {
    pub name: QName,
    /// `None` for a function that did not compile.
    pub function: Option<&'h Function>,
    pub primitive: Option<Primitive>,
    pub forward: Option<Forward>,
    /// How many arguments make a call. An I/O action is a function that lacks one more: the
    /// request to run.
    pub arity: usize,
    pub total: bool,
    /// For a function that is not total and lies outside the group.
    pub finding: Option<&'h Finding>,
    pub in_group: bool,
    /// It is a lifted local function or lambda.
    pub local: bool,
    /// It builds a dictionary.
    pub instance: bool,
}

pub struct Code<'h> {
    pub host: &'h dyn Host,
    pub options: Options,
    pub module: Symbol,
    group: FxHashSet<QName>,
    callees: Vec<(Callee<'h>, Option<Rc<Rule>>)>,
    numbers: FxHashMap<QName, FunctionId>,
    pub types: Types<'h>,
    /// The size of the group's own code, as far as it has been read.
    pub own_size: usize,
    /// The group has so many top-level functions that their calls of each other are judged coarsely.
    pub is_large_group: bool,
}

impl<'h> Code<'h> {
    pub fn new(group: &[QName], host: &'h dyn Host, options: Options) -> Code<'h> {
        let is_top_level = |name: &&QName| {
            host.program().function(**name).is_some_and(|f| f.origin != Origin::Local)
        };
        Code {
            host,
            options,
            module: group.first().map_or(sym!(""), |name| name.module),
            group: group.iter().copied().collect(),
            callees: Vec::new(),
            numbers: FxHashMap::default(),
            types: Types::new(host.program()),
            own_size: 0,
            is_large_group: group.iter().filter(is_top_level).count() > SMALL_GROUP,
        }
    }

    pub fn program(&self) -> &'h dyn Program {
        self.host.program()
    }

    pub fn function(&mut self, name: QName) -> FunctionId {
        if let Some(&id) = self.numbers.get(&name) {
            return id;
        }
        let id = FunctionId(self.callees.len() as u32);
        self.callees.push((self.look_up(name), None));
        self.numbers.insert(name, id);
        id
    }

    pub fn callee(&self, id: FunctionId) -> Callee<'h> {
        self.callees[id.0 as usize].0
    }

    /// A function that has been looked up already.
    pub fn known(&self, name: QName) -> Option<FunctionId> {
        self.numbers.get(&name).copied()
    }

    /// `None` for an external, or a function that did not compile.
    pub fn rule(&mut self, id: FunctionId) -> Option<Rc<Rule>> {
        let (callee, known) = &self.callees[id.0 as usize];
        if known.is_some() {
            return known.clone();
        }
        let callee = *callee;
        let Body::Rule { parameters, expr } = &callee.function?.body else { return None };
        let rule = Rc::new(lower::rule(self, id, parameters, expr));
        if callee.in_group || (callee.local && !callee.total) {
            self.own_size += rule.size;
        }
        self.callees[id.0 as usize].1 = Some(Rc::clone(&rule));
        Some(rule)
    }

    pub fn stated_condition(&mut self, id: FunctionId) -> Option<FunctionId> {
        let callee = self.callee(id);
        let function = callee.function?;
        if !matches!(function.origin, Origin::TopLevel | Origin::External) {
            return None;
        }
        let name = stated_condition(callee.name);
        let (_, result) = self.program().function(name)?.ty.split_arrows();
        matches!(result, Type::Cons(bool, _) if *bool == prelude!("Bool"))
            .then(|| self.function(name))
    }

    /// Records that a member of the group has been proved total.
    pub fn mark_total(&mut self, id: FunctionId) {
        self.callees[id.0 as usize].0.total = true;
    }

    /// Has the group's rules read again, so that they profit from the members that are total.
    pub fn forget_own_rules(&mut self) {
        self.callees.iter_mut().filter(|entry| entry.0.in_group).for_each(|entry| entry.1 = None);
    }

    fn is_total(&self, primitive: Primitive) -> bool {
        use Primitive as P;
        match primitive {
            P::Error => !self.options.error,
            P::Failed | P::Cond | P::SpawnConstraint | P::Unify | P::UnifyLazy => false,
            P::Div | P::Mod | P::Quot | P::Rem | P::DivideFloat | P::Float(FloatFunction::Sqrt) => {
                false
            }
            _ => true,
        }
    }

    fn look_up(&self, name: QName) -> Callee<'h> {
        let function = self.program().function(name);
        let primitive = function.and_then(Primitive::of);
        let in_group = self.group.contains(&name);
        let by_paper = function.is_some() && self.host.paper_verdict(name) == Some(Verdict::Total);
        let is_open = function.is_some() && !by_paper && !in_group && primitive.is_none();
        let finding = if is_open { self.host.finding(name) } else { None };
        let by_finding = finding.is_some_and(|found| found.judgement.verdict == Verdict::Total);
        let is_action = matches!(
            primitive,
            Some(Primitive::BindIo | Primitive::ReturnIo | Primitive::Catch | Primitive::IoError)
        );
        Callee {
            name,
            function,
            primitive,
            forward: function
                .filter(|f| (1..=3).contains(&f.arity))
                .and_then(|f| forward(self.program(), f)),
            arity: function.map_or(0, |function| function.arity) + usize::from(is_action),
            total: primitive.map_or(by_paper || by_finding, |primitive| self.is_total(primitive)),
            finding: finding.filter(|_| !by_finding),
            in_group,
            local: function.is_some_and(|function| function.origin == Origin::Local),
            instance: name.name.as_str().starts_with("_inst#"),
        }
    }
}

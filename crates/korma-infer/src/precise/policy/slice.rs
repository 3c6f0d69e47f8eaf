//! A backward slice: the calls whose values may decide whether one fault happens.
//!
//! ```text
//! report name xs = banner name ++ show (head (filter even xs))
//! ```
//!
//! The fault `head` needs `filter even xs`, and so the second argument of `report`. For
//! `banner name` any value will do. The slice only saves steps, so it may err either way.

use korma_base::{QName, prelude};
use korma_flatcurry::{Body, Case, Comb, CombKind, Expr, Function, Origin, Program, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Step;

pub struct Slice {
    /// The functions on the ways to the fault.
    leading: FxHashSet<QName>,
    needed: FxHashSet<Step>,
}

/// What an expression has to do with the fault.
#[derive(Clone, Copy, Default, PartialEq)]
struct Flow {
    /// Evaluating it may get there.
    leads: bool,
    /// It is a function that hands a further argument on to the fault.
    awaits: bool,
    /// It is computed from a variable that is needed.
    shares: bool,
}

/// All its sets only grow, until a round adds nothing.
struct Slicer<'p> {
    program: &'p dyn Program,
    fault: &'p [Step],
    slice: Slice,
    needed_variables: FxHashSet<(QName, Var)>,
    needed_results: FxHashSet<QName>,
    variables: FxHashMap<(QName, Var), Flow>,
    /// The arguments and the bodies that await an argument.
    awaiting: FxHashSet<*const Expr>,
    /// The tests that may keep a run from the fault.
    guards: FxHashSet<*const Expr>,
    has_grown: bool,
}

impl Slice {
    pub fn new(program: &dyn Program, fault: &[Step], leading: FxHashSet<QName>) -> Slice {
        let functions: Vec<_> = leading.iter().filter_map(|&it| program.function(it)).collect();
        let (needed, needed_variables, needed_results, variables, awaiting, guards) =
            Default::default();
        let slice = Slice { leading, needed };
        let mut slicer = Slicer {
            program,
            fault,
            slice,
            needed_variables,
            needed_results,
            variables,
            awaiting,
            guards,
            has_grown: true,
        };
        while std::mem::take(&mut slicer.has_grown) {
            for function in &functions {
                if let Body::Rule { expr, .. } = &function.body {
                    let is_needed = slicer.needed_results.contains(&function.name);
                    slicer.part(function, expr, is_needed);
                }
            }
        }
        slicer.slice
    }

    pub fn leaves_out(&self, call: Step) -> bool {
        self.leading.contains(&call.function) && !self.needed.contains(&call)
    }
}

impl Flow {
    fn or(self, other: Flow) -> Flow {
        Flow {
            leads: self.leads || other.leads,
            awaits: self.awaits || other.awaits,
            shares: self.shares || other.shares,
        }
    }
}

impl Slicer<'_> {
    /// Like [`Slicer::walk`], for an expression of which the next round asks whether it awaits.
    fn part(&mut self, owner: &Function, expr: &Expr, is_needed: bool) -> Flow {
        let flow = self.walk(owner, expr, is_needed);
        self.has_grown |= flow.awaits && self.awaiting.insert(expr);
        flow
    }

    fn walk(&mut self, owner: &Function, expr: &Expr, is_needed: bool) -> Flow {
        match expr {
            Expr::Var(var) => {
                self.has_grown |= is_needed && self.needed_variables.insert((owner.name, *var));
                let flow = self.variables.get(&(owner.name, *var)).copied().unwrap_or_default();
                Flow { shares: flow.shares || self.is_needed(owner, *var), ..flow }
            }
            Expr::Let(bindings, body) => {
                for binding in bindings {
                    let flow = self.walk(owner, &binding.expr, self.is_needed(owner, binding.var));
                    self.bind(owner, binding.var, flow);
                }
                self.walk(owner, body, is_needed)
            }
            Expr::Case(case) => self.case(owner, case, is_needed),
            Expr::Comb(call) => self.call(owner, call, is_needed),
            _ => {
                let mut flow = Flow::default();
                expr.for_each_child(|child| flow = flow.or(self.walk(owner, child, is_needed)));
                flow
            }
        }
    }

    fn case(&mut self, owner: &Function, case: &Case, is_needed: bool) -> Flow {
        let is_fault = self.fault.contains(&Step { function: owner.name, site: case.site });
        let mut flow = Flow { leads: is_fault, ..Flow::default() };
        for body in case.branches.iter().map(|it| &it.body).chain(&case.default) {
            let own = self.walk(owner, body, is_needed);
            // A body that is the fault, as `failed` is, has only the tests before it to go by.
            self.has_grown |= own.leads && body.is_failed() && self.guards.insert(&case.scrutinee);
            flow = flow.or(own);
        }
        let fields = case.branches.iter().flat_map(|branch| branch.pattern.fields());
        let decides = is_needed
            || is_fault
            || self.guards.contains(&std::ptr::from_ref(&case.scrutinee))
            || fields.clone().any(|&it| self.is_needed(owner, it));
        let scrutinee = self.walk(owner, &case.scrutinee, decides);
        // What a lambda tests is mostly the result of an action, which is costly to compute.
        let is_flag = matches!(case.scrutinee, Expr::Var(_)) && owner.origin != Origin::Local;
        self.has_grown |=
            flow.leads && (scrutinee.shares || is_flag) && self.guards.insert(&case.scrutinee);
        fields.for_each(|&field| self.bind(owner, field, scrutinee));
        flow.or(Flow { awaits: false, ..scrutinee })
    }

    fn call(&mut self, owner: &Function, call: &Comb, is_needed: bool) -> Flow {
        let step = Step { function: owner.name, site: call.site };
        let is_fault = self.fault.contains(&step);
        let callee = self.program.function(call.name);
        let rule = match callee.map(|it| (it, &it.body)) {
            Some((callee, Body::Rule { parameters, expr }))
                if self.slice.leading.contains(&call.name) =>
            {
                Some((callee, parameters, expr))
            }
            _ => None,
        };
        let awaiting: Vec<bool> = call
            .arguments
            .iter()
            .map(|it| self.awaiting.contains(&std::ptr::from_ref(it)))
            .collect();
        let waiters = awaiting.iter().filter(|&&it| it).count();
        if is_needed || is_fault || waiters > 0 {
            self.slice.needed.insert(step);
            self.has_grown |= rule.is_some() && self.needed_results.insert(call.name);
        }
        let mut flow = Flow { leads: is_fault || rule.is_some(), ..Flow::default() };

        for (position, argument) in call.arguments.iter().enumerate() {
            let is_passed_on = rule.is_some_and(|(callee, parameters, _)| {
                parameters.get(position).is_some_and(|&it| self.is_needed(callee, it))
            });
            let is_fed = waiters > usize::from(awaiting[position]);
            let is_used = (is_needed && rule.is_none()) || is_fault || is_passed_on || is_fed;
            flow = flow.or(self.part(owner, argument, is_used));
        }
        let gives_function = call.kind != CombKind::Call
            || callee.is_some_and(|it| it.ty.split_arrows().0.len() > it.arity);
        let own_awaits = rule.is_some_and(|(callee, parameters, body)| {
            self.awaiting.contains(&std::ptr::from_ref(body))
                || parameters
                    .iter()
                    .skip(call.arguments.len())
                    .any(|&it| self.is_needed(callee, it))
        });
        flow.awaits = match call.name == prelude!("apply") {
            true => awaiting.first() == Some(&true),
            false => own_awaits || (gives_function && (is_fault || flow.awaits)),
        };
        flow
    }

    fn is_needed(&self, owner: &Function, var: Var) -> bool {
        self.needed_variables.contains(&(owner.name, var))
    }

    fn bind(&mut self, owner: &Function, var: Var, flow: Flow) {
        let known = self.variables.entry((owner.name, var)).or_default();
        self.has_grown |= known.or(flow) != *known;
        *known = known.or(flow);
    }
}

//! Checks a rule against a call type, by the rules of the paper's Figure 3.
//!
//! Every argument and binding is checked where it stands, whether or not it will be needed, and
//! every function that becomes a value must be total. So no variable ever holds a failure, and a
//! higher-order call needs no check.
//!
//! In `hd x = head x`, under the call type `⊤`, the call of `head` is a failure that `x :: {:}`
//! would mend.

use std::sync::Arc;

use korma_base::QName;
use korma_flatcurry::{
    Branch, Case, Comb, CombKind, Constructor, Expr, Function, Pattern, SiteId, Var,
};

use super::capsule::{escaping_parts, is_inert, takes_only_data};
use super::domain::{AbstractType, Domain, Head};
use super::hazard::Hazards;
use super::known::{as_choice, as_safe_arithmetic};
use super::scope::{Arm, Context, NodeId, Nodes, Scope, WIDEST_DEFAULT, in_dependency_order};
use super::summary::{Role, Summary};
use crate::Lack;

/// A place at which the rule may fail.
pub struct Failure<T> {
    pub site: SiteId,
    pub fault: Fault,
    /// Whether it is a branch that is missing or calls `failed`, and not just any call.
    pub is_branch: bool,
    /// A parameter, and a type for it that excludes the failure.
    pub remedy: Option<(usize, T)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    Here(Lack),
    /// A case has branches for only these `positions` among the many constructors of its type.
    /// Listing the others for each such case would take quadratic space.
    AllBut {
        constructors: Arc<[QName]>,
        positions: Vec<usize>,
    },
    /// The call type of `callee` is not met in this parameter, or is empty.
    Call {
        callee: QName,
        parameter: Option<usize>,
    },
}

impl Fault {
    pub fn into_lack(self) -> Lack {
        match self {
            Fault::Here(lack) => lack,
            Fault::AllBut { constructors, mut positions } => {
                positions.sort_unstable();
                let missing =
                    (0..constructors.len()).filter(|at| positions.binary_search(at).is_err());
                Lack::Constructors(missing.map(|at| constructors[at]).collect())
            }
            Fault::Call { callee, .. } => Lack::UnknownFunction(callee),
        }
    }
}

/// The failures that the call type does not exclude. Their steps are taken from `budget`.
pub fn check<D: Domain>(
    cx: &Context<D>,
    function: &Function,
    (parameters, expr): (&[Var], &Expr),
    call_type: &[D::Type],
    budget: &mut usize,
) -> Vec<Failure<D::Type>> {
    let scope = Scope::new(cx, parameters, call_type);
    let mut checker = Checker { function, scope, budget: *budget, failures: Vec::new() };
    checker.expr(expr);
    *budget = budget.saturating_sub(checker.scope.steps);
    if *budget == 0 {
        checker.failures.clear();
        checker.fail(SiteId::NONE, Fault::Here(Lack::OutOfBudget), None);
    }
    checker.failures
}

struct Checker<'a, D: Domain> {
    function: &'a Function,
    scope: Scope<'a, D>,
    budget: usize,
    failures: Vec<Failure<D::Type>>,
}

impl<'a, D: Domain> Checker<'a, D> {
    fn expr(&mut self, expr: &Expr) -> NodeId {
        if self.scope.steps >= self.budget {
            return self.unknown();
        }
        let cx = self.scope.cx;
        let ty = match expr {
            Expr::Var(var) => return self.scope.variable(*var),
            Expr::Lit(literal) => cx.literal(literal),
            Expr::Str(text) => cx.string(text),
            Expr::List(items) => {
                let types: Vec<_> = items.iter().map(|item| self.type_of(item)).collect();
                cx.list(types.into_iter())
            }
            Expr::Comb(comb) => return self.comb(comb),
            Expr::Or(left, right) => D::Type::join([self.type_of(left), self.type_of(right)]),
            Expr::Free(variables, body) => {
                variables.iter().for_each(|(var, _)| self.scope.bind_unknown(*var));
                return self.expr(body);
            }
            Expr::Let(bindings, body) => {
                bindings.iter().for_each(|binding| self.scope.bind_unknown(binding.var));
                for binding in in_dependency_order(bindings) {
                    let node = self.expr(&binding.expr);
                    self.scope.bind(binding.var, node);
                }
                return self.expr(body);
            }
            Expr::Typed(inner, _) => return self.expr(inner),
            Expr::Case(case) => self.case(case),
        };
        self.scope.opaque(ty.widened())
    }

    fn type_of(&mut self, expr: &Expr) -> D::Type {
        let mark = self.scope.mark();
        let node = self.expr(expr);
        let ty = self.scope.ty(node).clone();
        self.scope.undo(mark);
        ty
    }

    fn unknown(&mut self) -> NodeId {
        self.scope.opaque(D::Type::top())
    }

    fn comb(&mut self, comb: &Comb) -> NodeId {
        let fields = match comb.kind {
            CombKind::Call => return self.call(comb),
            CombKind::PartialCall(lacking) => self.partial_call(comb, lacking),
            CombKind::Construct | CombKind::PartialConstruct(_) => self.arguments(comb, None),
        };
        let fields = fields.iter().map(|&field| self.scope.ty(field).clone());
        let ty = self.scope.cx.domain.construct(Head::Constructor(comb.name), fields);
        self.scope.opaque(ty)
    }

    fn call(&mut self, call: &Comb) -> NodeId {
        if let Some(sides) = as_choice(call) {
            let ty = D::Type::join(sides.map(|side| self.type_of(side)));
            return self.scope.opaque(ty.widened());
        }
        if let Some(arguments) = as_safe_arithmetic(call) {
            arguments.into_iter().for_each(|argument| _ = self.expr(argument));
            return self.unknown();
        }
        let callee = self.callee(call, 0);
        let arguments = self.arguments(call, callee);
        let Some(callee) = callee else { return self.unknown() };
        let fault = |parameter| Fault::Call { callee: call.name, parameter };
        match &callee.call_type {
            None => self.fail(call.site, fault(None), None),
            Some(types) => {
                for (index, (&argument, required)) in arguments.iter().zip(types).enumerate() {
                    if !self.scope.proves(argument, required) {
                        let remedy = self.scope.on_parameter(argument, required.clone());
                        self.fail(call.site, fault(Some(index)), remedy);
                    }
                }
            }
        }
        self.scope.call(callee, arguments)
    }

    fn partial_call(&mut self, call: &Comb, lacking: u32) -> Nodes {
        let callee = self.callee(call, lacking);
        let arguments = self.arguments(call, callee);
        if let Some(callee) = callee.filter(|callee| !callee.is_total()) {
            let parameter = callee
                .call_type
                .as_ref()
                .and_then(|types| types.iter().rposition(|ty| !ty.is_top()));
            self.fail(call.site, Fault::Call { callee: call.name, parameter }, None);
        }
        arguments
    }

    fn callee(&mut self, call: &Comb, lacking: u32) -> Option<&'a Summary<D::Type>> {
        let callee = self.scope.cx.callee(call, lacking);
        if callee.is_none() {
            self.fail(call.site, Fault::Here(Lack::UnknownFunction(call.name)), None);
        }
        callee
    }

    /// Checks the arguments, except for what the callee encapsulates.
    fn arguments(&mut self, comb: &Comb, callee: Option<&Summary<D::Type>>) -> Nodes {
        let (program, role) = (self.scope.cx.program, callee.map(|callee| callee.role));
        let checked = comb.arguments.iter().enumerate().map(|(index, argument)| match role {
            Some(Role::Capsule { position, applied })
                if index == position && self.is_encapsulated(comb, position, applied) =>
            {
                self.unknown()
            }
            Some(Role::Catch) if index == 0 => {
                let keeps_nothing = |part: &Expr| {
                    matches!(self.hazards(part), Hazards { stores: false, binds: false, .. })
                };
                let parts = escaping_parts(argument, program, &keeps_nothing);
                parts.into_iter().for_each(|part| _ = self.expr(part));
                self.unknown()
            }
            _ => self.expr(argument),
        });
        checked.collect()
    }

    /// Whether no failure leaves the search for the values of the argument at `position`, which is
    /// applied to the `applied` arguments after it.
    fn is_encapsulated(&self, search: &Comb, position: usize, applied: usize) -> bool {
        let program = self.scope.cx.program;
        let Some((goal, given)) = search.arguments[position..].split_first() else { return false };
        let gets_nothing_that_stores = || {
            (given.len() == applied && given.iter().all(|it| !self.hazards(it).stores))
                || takes_only_data(goal, program)
        };
        is_inert(goal, applied, program)
            && matches!(self.hazards(goal), Hazards { aborts: false, stores: false, .. })
            && gets_nothing_that_stores()
    }

    fn hazards(&self, expr: &Expr) -> Hazards {
        Hazards::within(self.function, expr, self.scope.cx.program, self.scope.cx.summaries)
    }

    fn case(&mut self, case: &Case) -> D::Type {
        let scrutinee = self.expr(&case.scrutinee);
        self.missing_branches(case, scrutinee);
        let mut types = Vec::new();
        for arm in Arm::all(case) {
            let mark = self.scope.mark();
            if self.as_failure(arm.body()).is_none() && self.scope.enter(scrutinee, arm) {
                types.push(self.type_of(arm.body()));
            }
            self.scope.undo(mark);
        }
        D::Type::join(types)
    }

    /// Reports the values that `scrutinee` may have, and for which the case gives nothing.
    fn missing_branches(&mut self, case: &Case, scrutinee: NodeId) {
        let on_literals = case.branches.iter().all(|b| matches!(b.pattern, Pattern::Literal(_)));
        let (faults, allowed) = match on_literals {
            true => self.literal_faults(case, scrutinee),
            false => self.constructor_faults(case, scrutinee),
        };
        let remedy = allowed.and_then(|allowed| self.scope.on_parameter(scrutinee, allowed));
        self.failures.extend(faults.into_iter().map(|(site, fault)| Failure {
            site,
            fault,
            is_branch: true,
            remedy: remedy.clone(),
        }));
    }

    /// The faults, and the type that has none.
    fn literal_faults(&mut self, case: &Case, scrutinee: NodeId) -> Faults<D::Type> {
        let defined = case.branches.iter().filter(|b| self.as_failure(&b.body).is_none());
        let literals = Vec::from_iter(defined.filter_map(|branch| match &branch.pattern {
            Pattern::Literal(literal) => Some(literal.clone()),
            Pattern::Constructor(..) => None,
        }));
        let allowed = D::Type::join(literals.iter().map(|literal| self.scope.cx.literal(literal)));
        if self.scope.proves(scrutinee, &allowed) {
            return (Vec::new(), None);
        }
        (vec![(case.site, Fault::Here(Lack::OtherLiterals(literals)))], Some(allowed))
    }

    fn constructor_faults(&mut self, case: &Case, scrutinee: NodeId) -> Faults<D::Type> {
        let cx = self.scope.cx;
        if let Some(faults) = self.faults_of_wide_default(case, scrutinee) {
            return faults;
        }
        let Some((siblings, holes)) = self.holes(case) else {
            return (vec![(case.site, Fault::Here(Lack::Failed))], None);
        };
        let (mut faults, mut missing) = (Vec::new(), Vec::new());
        let mut allowed: Vec<_> = siblings.iter().map(Some).collect();
        for (position, call) in holes {
            let constructor = &siblings[position];
            self.scope.steps += 1;
            // A newtype's match may evaluate nothing, so a sole branch is always taken.
            if siblings.len() > 1 && !self.scope.admits(scrutinee, &cx.constructor(constructor)) {
                continue;
            }
            allowed[position] = None;
            match call.filter(|call| call.site != case.site && call.site != SiteId::NONE) {
                Some(call) => {
                    faults.push((call.site, Fault::Call { callee: call.name, parameter: None }));
                }
                None => missing.push(constructor.name),
            }
        }
        faults.dedup();
        if !missing.is_empty() {
            faults.push((case.site, Fault::Here(Lack::Constructors(missing))));
        }
        let patterns = allowed.into_iter().flatten().map(|constructor| cx.constructor(constructor));
        let allowed = (!faults.is_empty()).then(|| D::Type::join(patterns));
        (faults, allowed)
    }

    /// The faults of a case whose default stands for many constructors, if they can be told without
    /// a look at each of those.
    fn faults_of_wide_default(&self, case: &Case, scrutinee: NodeId) -> Option<Faults<D::Type>> {
        let cx = self.scope.cx;
        let decl = cx.matched_type(case)?;
        let is_wide = decl.constructors().len() > case.branches.len() + WIDEST_DEFAULT;
        if !is_wide || case.branches.iter().any(|branch| self.as_failure(&branch.body).is_some()) {
            return None;
        }
        let fails_here = match case.default.as_ref().map(|default| self.as_failure(default)) {
            Some(None) => return Some((Vec::new(), None)),
            Some(Some(call)) => call.site == case.site || call.site == SiteId::NONE,
            None => true,
        };
        let allowed = D::Type::join(case.branches.iter().map(|branch| cx.pattern(&branch.pattern)));
        if self.scope.ty(scrutinee).is_within(&allowed) {
            return Some((Vec::new(), None));
        }
        let position = |it: &Branch| Some(cx.program.constructor(it.pattern.constructor()?)?.1);
        let positions = case.branches.iter().map(position).collect::<Option<_>>()?;
        (fails_here && self.scope.is_arbitrary(scrutinee)).then(|| {
            let fault = Fault::AllBut { constructors: cx.constructor_names(decl), positions };
            (vec![(case.site, fault)], Some(allowed))
        })
    }

    /// The constructors of the case's type, and the positions of those for which it fails at once,
    /// each with the call that does it. `None` if the type is not known.
    fn holes<'e>(&self, case: &'e Case) -> Option<(&'a [Constructor], Vec<Hole<'e>>)> {
        let program = self.scope.cx.program;
        let decl = self.scope.cx.matched_type(case)?;
        let hole =
            |body: Option<&'e Expr>| body.map_or(Some(None), |b| self.as_failure(b).map(Some));
        let mut holes = vec![hole(case.default.as_ref()); decl.constructors().len()];
        for branch in &case.branches {
            let (_, position) = program.constructor(branch.pattern.constructor()?)?;
            *holes.get_mut(position)? = hole(Some(&branch.body));
        }
        let holes = holes.into_iter().enumerate().filter_map(|(at, hole)| Some((at, hole?)));
        Some((decl.constructors(), holes.collect()))
    }

    fn as_failure<'e>(&self, expr: &'e Expr) -> Option<&'e Comb> {
        let Expr::Comb(call @ Comb { kind: CombKind::Call, .. }) = expr.without_annotations()
        else {
            return None;
        };
        (self.scope.cx.callee(call, 0)?.role == Role::Failure).then_some(call)
    }

    fn fail(&mut self, site: SiteId, fault: Fault, remedy: Option<(usize, D::Type)>) {
        self.failures.push(Failure { site, fault, is_branch: false, remedy });
    }
}

type Faults<T> = (Vec<(SiteId, Fault)>, Option<T>);

type Hole<'e> = (usize, Option<&'e Comb>);

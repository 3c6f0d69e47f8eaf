//! Prepares a rule for evaluation: resolves its names, orders its bindings, and marks the
//! expressions that cannot fail by themselves.

use std::rc::Rc;

use korma_base::{components, prelude};
use korma_domain::shapes::{FunctionId, Head};
use korma_flatcurry::{self as flat, CombKind, Primitive, SiteId, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::Text;
use super::{
    Case, Code, Cover, DefaultRule, Expr, Holds, Kind, Knot, Pattern, Rule, Sort, choice, loops,
    unification,
};
use crate::{Branches, Step};

/// Which calls and cases of a rule are taken never to fail by themselves.
#[derive(Clone, Copy)]
pub enum Sites {
    /// Those of which that has been proved, and those that the [focus](super::focus) leaves out.
    Proved,
    /// All others, to see whether this one can fail. Where another fails, the run ends, just as if
    /// it had not returned.
    AllBut(SiteId),
}

pub fn rule(
    code: &mut Code,
    id: FunctionId,
    function: &flat::Function,
    parameters: &[Var],
    body: &flat::Expr,
    sites: Sites,
) -> Rule {
    let (turns, changing) = loops::turns(function, parameters, body).unzip();
    let mut lowering = Lowering {
        sites,
        turns: turns.into_iter().flatten().map(std::ptr::from_ref).collect(),
        rejects: !code.error_fails && function.rejects_arguments(),
        code,
        function: id,
        size: 0,
        own_calls: 0,
        is_leaf: true,
        matched: Vec::new(),
        unbound: Vec::new(),
        results: (FxHashSet::default(), Holds::AnyFunction),
    };
    if lowering.code.branches == Branches::First {
        lowering.results = choice::results(function, body, &lowering.code.types);
    }
    let body = lowering.expr(body);
    let position = |var: &Var| parameters.iter().position(|parameter| parameter == var);
    let mut matched: Vec<usize> = lowering.matched.iter().filter_map(position).collect();
    matched.sort_unstable();
    matched.dedup();
    let (types, _) = function.ty.split_arrows();
    let sort = |index| types.get(index).map_or(Sort::Other, |ty: &&flat::Type| Sort::of(ty));
    Rule {
        parameters: parameters.to_vec(),
        sorts: (0..parameters.len()).map(sort).collect(),
        strict: first_matched(&body).as_ref().and_then(position),
        body,
        size: lowering.size,
        calls_itself: lowering.own_calls > 0,
        has_only_tail_calls: lowering.own_calls == lowering.turns.len(),
        is_leaf: lowering.is_leaf,
        matched,
        changing,
    }
}

fn first_matched(expr: &Expr) -> Option<Var> {
    match &expr.kind {
        Kind::Let(_, body) => first_matched(body),
        Kind::Case(case) => match case.scrutinee.kind {
            Kind::Var(var) => Some(var),
            _ => None,
        },
        _ => None,
    }
}

struct Lowering<'c, 'h> {
    code: &'c mut Code<'h>,
    function: FunctionId,
    sites: Sites,
    turns: FxHashSet<*const flat::Comb>,
    size: usize,
    own_calls: usize,
    is_leaf: bool,
    matched: Vec<Var>,
    /// Its calls of `error` are the library's, for a bad argument.
    rejects: bool,
    /// Free variables, each with a unification that finds it unbound.
    unbound: Vec<(Var, *const flat::Comb)>,
    /// The expressions that give the rule's result, and what that may hold.
    results: (FxHashSet<*const flat::Expr>, Holds),
}

impl Lowering<'_, '_> {
    fn expr(&mut self, expr: &flat::Expr) -> Rc<Expr> {
        self.size += 1;
        let (kind, inert) = match expr {
            flat::Expr::Typed(inner, _) => return self.expr(inner),
            flat::Expr::Var(var) => (Kind::Var(*var), true),
            flat::Expr::Lit(literal) => (Kind::Literal(literal.clone()), true),
            flat::Expr::Str(string) => (Kind::Text(Text::new(string)), true),
            flat::Expr::List(items) => (Kind::Items(self.all(items)), true),
            flat::Expr::Comb(comb) => self.comb(comb),
            flat::Expr::Let(bindings, body) => {
                (Kind::Let(self.knots(bindings), self.expr(body)), true)
            }
            flat::Expr::Free(vars, body) => {
                (self.free(vars.iter().map(|var| var.0).collect(), body), true)
            }
            flat::Expr::Or(left, right) => self.choice(left, right),
            flat::Expr::Case(case) => self.case(case),
        };
        let mut uses = if let Kind::Var(var) = kind { Expr::bit(var) } else { 0 };
        let is_safe = !inert && self.is_safe(&kind);
        let starts_turn = matches!(expr, flat::Expr::Comb(call) if self.turns.contains(&std::ptr::from_ref(call)));
        let mut inert = inert || is_safe;
        kind.for_each_child(|child| (inert, uses) = (inert && child.inert, uses | child.uses));
        Rc::new(Expr { kind, inert, uses, is_safe, starts_turn })
    }

    fn is_safe(&self, kind: &Kind) -> bool {
        let (Kind::Build(.., site) | Kind::Case(Case { failure_site: site, .. })) = *kind else {
            return false;
        };
        match self.sites {
            Sites::AllBut(suspect) => site != suspect,
            Sites::Proved => {
                let step = Step { function: self.code.callee(self.function).name, site };
                let callee = match *kind {
                    Kind::Build(Head::Closure { function, .. }, ..) => {
                        Some(self.code.callee(function).name)
                    }
                    _ => None,
                };
                self.code.safe_sites.contains(&step)
                    || self.code.focus.as_ref().is_some_and(|it| it.ignores_site(step, callee))
            }
        }
    }

    fn all(&mut self, exprs: &[flat::Expr]) -> Vec<Rc<Expr>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn comb(&mut self, comb: &flat::Comb) -> (Kind, bool) {
        if let CombKind::Construct | CombKind::PartialConstruct(_) = comb.kind {
            let Some(constructor) = self.code.types.constructor(comb.name) else {
                return (Kind::Undeclared(comb.name, comb.site), false);
            };
            return (
                Kind::Build(Head::Builder(constructor), self.all(&comb.arguments), comb.site),
                true,
            );
        }
        let function = match comb.name {
            name if self.rejects && name == prelude!("error") => self.code.rejection(),
            name => self.code.function(name),
        };
        let callee = *self.code.callee(function);
        if let (Some(Primitive::Apply), [applied, argument]) =
            (callee.primitive, &comb.arguments[..])
        {
            return (Kind::Apply(self.expr(applied), vec![self.expr(argument)], comb.site), true);
        }
        if callee.forward.is_some_and(|forward| forward.unifies())
            && let Some(lowered) = self.unification(comb)
        {
            return lowered;
        }
        if let Some((left, right)) = callee.function.and_then(|it| choice::sides(comb, it)) {
            self.code.has_choice = true;
            if self.code.branches == Branches::First {
                return self.choice(left, right);
            }
        }
        self.own_calls += usize::from(function == self.function);
        self.is_leaf &= callee.primitive.is_some();
        (Kind::Build(self.code.head(function), self.all(&comb.arguments), comb.site), callee.total)
    }

    fn choice<'e>(&mut self, mut left: &'e flat::Expr, mut right: &'e flat::Expr) -> (Kind, bool) {
        self.code.has_choice = true;
        if self.code.branches == Branches::First {
            if let Some(parts) = choice::default_rule(left, right, self.code.program()) {
                let (standard, default) = (self.expr(parts.standard), self.expr(parts.default));
                let arguments = self.all(parts.arguments);
                return (Kind::Default(DefaultRule { standard, arguments, default }), false);
            }
            if choice::prefers_right(left, right, self.code.environment) {
                (left, right) = (right, left);
            }
        }
        let is_result = self.results.0.contains(&std::ptr::from_ref(left));
        let holds = if is_result { self.results.1 } else { Holds::AnyFunction };
        (Kind::Or(self.expr(left), self.expr(right), holds), true)
    }

    fn free(&mut self, vars: Vec<Var>, body: &flat::Expr) -> Kind {
        let mark = self.unbound.len();
        let found = unification::unbound(&vars, body, self.code.program());
        self.unbound.extend(found.into_iter().map(|(var, call)| (var, std::ptr::from_ref(call))));
        let body = self.expr(body);
        self.unbound.truncate(mark);
        Kind::Free(vars, body)
    }

    fn unification(&mut self, call: &flat::Comb) -> Option<(Kind, bool)> {
        let program = self.code.program();
        let is_unbound = |var| self.unbound.contains(&(var, std::ptr::from_ref(call)));
        let covers = unification::covers(unification::sides(call, program)?, &is_unbound, program)?;
        let is_certain = covers.iter().all(|&(_, least)| least == 0);
        let covers =
            covers.into_iter().map(|(value, least)| Cover { value: self.expr(value), least });
        Some((Kind::Covers(covers.collect(), call.site), is_certain))
    }

    fn knots(&mut self, bindings: &[flat::Binding]) -> Vec<Rc<Knot>> {
        let positions: FxHashMap<Var, usize> = bindings
            .iter()
            .enumerate()
            .map(|(position, binding)| (binding.var, position))
            .collect();
        let references = bindings.iter().map(|binding| {
            let mut found = Vec::new();
            binding.expr.walk(&mut |expr| {
                if let flat::Expr::Var(var) = expr {
                    found.extend(positions.get(var));
                }
            });
            found
        });
        let references: Vec<Vec<usize>> = references.collect();
        let knot = |group: Vec<usize>| {
            let recursive = group.len() > 1 || references[group[0]].contains(&group[0]);
            let bindings = group.iter().map(|&i| (bindings[i].var, self.expr(&bindings[i].expr)));
            Rc::new(Knot { bindings: bindings.collect(), recursive })
        };
        components(&references).into_iter().map(knot).collect()
    }

    fn case(&mut self, case: &flat::Case) -> (Kind, bool) {
        if let Some(flat::Branch { pattern: flat::Pattern::Constructor(name, vars), body }) =
            case.branches.first()
            && let (Some(constructor), &[var]) = (self.code.types.constructor(*name), &vars[..])
            && self.code.types.get(constructor).erased
        {
            let knot = Knot { bindings: vec![(var, self.expr(&case.scrutinee))], recursive: false };
            return (Kind::Let(vec![Rc::new(knot)], self.expr(body)), true);
        }
        let (mut branches, mut family) = (Vec::new(), usize::MAX);
        let mut failure_site = case.site;
        let is_all_one_failure = matches!(case.scrutinee, flat::Expr::Var(_))
            && case.branches.iter().any(|branch| !branch.body.is_failed())
            && case
                .branches
                .iter()
                .all(|branch| matches!(branch.pattern, flat::Pattern::Constructor(..)));
        for branch in &case.branches {
            let pattern = match &branch.pattern {
                flat::Pattern::Literal(literal) => Pattern::Literal(literal.clone()),
                flat::Pattern::Constructor(name, vars) => {
                    let Some(constructor) = self.code.types.constructor(*name) else {
                        return (Kind::Undeclared(*name, case.site), false);
                    };
                    family = self.code.types.get(constructor).family().len();
                    Pattern::Constructor(constructor, vars.clone())
                }
            };
            match &branch.body {
                // A file spells each missing case out.
                flat::Expr::Comb(comb)
                    if branch.body.is_failed() && case.default.is_none() && is_all_one_failure =>
                {
                    failure_site = comb.site
                }
                body => branches.push((pattern, self.expr(body))),
            }
        }
        branches.sort_by(|a, b| a.0.cmp(&b.0));
        let default = match &case.default {
            Some(default @ flat::Expr::Comb(comb)) if default.is_failed() => {
                failure_site = comb.site;
                None
            }
            default => default.as_ref().map(|default| self.expr(default)),
        };
        if let flat::Expr::Var(var) = case.scrutinee {
            self.matched.push(var);
        }
        let scrutinee = self.expr(&case.scrutinee);
        let case = Case { scrutinee, branches, default, failure_site };
        let is_covered = |branch: &(Pattern, _)| matches!(branch.0, Pattern::Constructor(..));
        let distinct = case.branches.chunk_by(|a, b| match (&a.0, &b.0) {
            (Pattern::Constructor(a, _), Pattern::Constructor(b, _)) => a == b,
            _ => false,
        });
        let complete = case.default.is_some()
            || (case.branches.iter().all(is_covered) && distinct.count() == family);
        (Kind::Case(case), complete)
    }
}

//! Functions that only rearrange the elements of their lists, as a merge sort does.
//!
//! ```text
//! pairs (a : b : rest) = [a, b] : pairs rest
//! ```
//!
//! Such a function is polymorphic in the elements, which lie in lists or in lists of lists. Each of
//! its results is built from all that the patterns leave of these arguments, each part once, by
//! list constructors and by functions of the same kind. So by induction the result has no other
//! elements than the arguments, and all of them if it is complete.

use korma_base::{QName, prelude};
use korma_flatcurry::{Body, Case, CombKind, Expr, Function, Program, Type, TypeVar, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// For a function whose result is a flat list: the positions of the flat lists that it rearranges.
pub fn rearranged(program: &dyn Program, function: &Function) -> Option<Vec<usize>> {
    let own = holders(function)?;
    let (_, depth) = elements(function.ty.split_arrows().1)?;
    (depth == 1 && own.iter().all(|&(_, depth)| depth == 1)).then_some(())?;
    let (mut seen, mut pending) = (FxHashSet::from_iter([function.name]), vec![function.name]);
    while let Some(name) = pending.pop() {
        let function = program.function(name)?;
        let Body::Rule { parameters, expr } = &function.body else { return None };
        let due: Option<Vec<Var>> =
            holders(function)?.iter().map(|it| parameters.get(it.0).copied()).collect();
        let mut ledger = Ledger {
            program,
            bound: parameters.clone(),
            parts: FxHashMap::default(),
            callees: Vec::new(),
        };
        ledger.is_balanced(expr, &due?).then_some(())?;
        pending.extend(ledger.callees.into_iter().filter(|&callee| seen.insert(callee)));
    }
    Some(own.into_iter().map(|(position, _)| position).collect())
}

/// The type variable within some lists, and how many these are.
fn elements(ty: &Type) -> Option<(TypeVar, usize)> {
    match ty {
        Type::Var(var) => Some((*var, 0)),
        Type::Cons(name, inner) if *name == prelude!("[]") => {
            elements(inner.first()?).map(|(var, depth)| (var, depth + 1))
        }
        _ => None,
    }
}

/// The parameters that hold elements of the result, each with the depth of its lists.
fn holders(function: &Function) -> Option<Vec<(usize, usize)>> {
    let (parameters, result) = function.ty.split_arrows();
    let (element, _) = elements(result).filter(|_| parameters.len() == function.arity)?;
    let holder = |(position, ty): (usize, &&Type)| {
        elements(ty).filter(|it| it.0 == element).map(|(_, depth)| (position, depth))
    };
    Some(parameters.iter().enumerate().filter_map(holder).collect())
}

/// What is known on the way to one result of a rule.
struct Ledger<'p> {
    program: &'p dyn Program,
    bound: Vec<Var>,
    /// The lists that have been matched, with their fields.
    parts: FxHashMap<Var, Vec<Var>>,
    callees: Vec<QName>,
}

impl Ledger<'_> {
    /// Whether each result holds the elements of these variables, and no others.
    fn is_balanced(&mut self, expr: &Expr, due: &[Var]) -> bool {
        match expr {
            _ if expr.is_failed() => true,
            Expr::Typed(inner, _) => self.is_balanced(inner, due),
            Expr::Or(left, right) => self.is_balanced(left, due) && self.is_balanced(right, due),
            Expr::Case(case) => self.are_branches_balanced(case, due),
            _ => {
                let mut used = Vec::new();
                self.add_uses(expr, &mut used).is_some()
                    && used.len() == due.len()
                    && due.iter().all(|var| used.contains(var))
            }
        }
    }

    fn are_branches_balanced(&mut self, case: &Case, due: &[Var]) -> bool {
        let matched = due.iter().copied().find(|&var| case.scrutinee == Expr::Var(var));
        case.default.iter().all(|default| self.is_balanced(default, due))
            && case.branches.iter().all(|branch| {
                let (fields, mark) = (branch.pattern.fields(), self.bound.len());
                if fields.iter().any(|field| self.bound.contains(field)) {
                    return false;
                }
                self.bound.extend(fields);
                let mut left = due.to_vec();
                if let Some(list) = matched {
                    left.retain(|&var| var != list);
                    left.extend(fields);
                    self.parts.insert(list, fields.to_vec());
                }
                let is_balanced = self.is_balanced(&branch.body, &left);
                self.bound.truncate(mark);
                matched.and_then(|list| self.parts.remove(&list));
                is_balanced
            })
    }

    fn add_uses(&mut self, expr: &Expr, used: &mut Vec<Var>) -> Option<()> {
        match expr.without_annotations() {
            Expr::Var(var) => match self.parts.get(var).cloned() {
                Some(fields) => {
                    fields.into_iter().try_for_each(|it| self.add_uses(&Expr::Var(it), used))
                }
                None => {
                    used.push(*var);
                    Some(())
                }
            },
            Expr::List(items) => items.iter().try_for_each(|item| self.add_uses(item, used)),
            Expr::Comb(list) if list.kind == CombKind::Construct => {
                [prelude!("[]"), prelude!(":")].contains(&list.name).then_some(())?;
                list.arguments.iter().try_for_each(|field| self.add_uses(field, used))
            }
            Expr::Comb(call) if call.kind == CombKind::Call => {
                self.callees.push(call.name);
                let positions = holders(self.program.function(call.name)?)?;
                positions.iter().try_for_each(|it| self.add_uses(call.arguments.get(it.0)?, used))
            }
            _ => None,
        }
    }
}

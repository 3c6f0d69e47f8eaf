//! Checks the invariants that the back ends of Curry systems rely on.

use std::fmt;

use korma_base::{QName, with_deep_stack};
use rustc_hash::FxHashSet;

use crate::{
    Body, Case, Comb, CombKind, Expr, Function, Module, Pattern, Program, Var, missing_constructors,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Defect {
    pub function: QName,
    pub kind: DefectKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DefectKind {
    DefinedTwice,
    Unbound(Var),
    BoundTwice(Var),
    UnknownFunction(QName),
    UnknownConstructor(QName),
    /// `given` counts what a partial application says it lacks, too.
    Arity {
        name: QName,
        arity: usize,
        given: usize,
    },
    /// A partial application that lacks nothing.
    NotPartial(QName),
    NoBranches,
    RepeatedPattern,
    /// Patterns of different types, or a default beside literals.
    MixedPatterns,
    MissingBranch(QName),
}

/// The defects of `module`, which `program` must include.
pub fn check_well_formed(module: &Module, program: &dyn Program) -> Vec<Defect> {
    let mut defects = Vec::new();
    let mut defined = FxHashSet::default();
    with_deep_stack(|| {
        for function in &module.functions {
            let mut kinds = function_defects(function, program);
            if !defined.insert(function.name) {
                kinds.push(DefectKind::DefinedTwice);
            }
            defects.extend(kinds.into_iter().map(|kind| Defect { function: function.name, kind }));
        }
    });
    defects
}

fn function_defects(function: &Function, program: &dyn Program) -> Vec<DefectKind> {
    let Body::Rule { parameters, expr } = &function.body else { return Vec::new() };
    let (bound, in_scope) = Default::default();
    let mut checker = Checker { program, bound, in_scope, defects: Vec::new() };
    checker.arity(function.name, function.arity, parameters.len());
    checker.scoped(parameters, |checker| checker.expr(expr));
    checker.defects
}

struct Checker<'p> {
    program: &'p dyn Program,
    bound: FxHashSet<Var>,
    in_scope: FxHashSet<Var>,
    defects: Vec<DefectKind>,
}

impl Checker<'_> {
    fn scoped(&mut self, variables: &[Var], check: impl FnOnce(&mut Self)) {
        for &var in variables {
            if !self.bound.insert(var) {
                self.defects.push(DefectKind::BoundTwice(var));
            }
            self.in_scope.insert(var);
        }
        check(self);
        variables.iter().for_each(|var| _ = self.in_scope.remove(var));
    }

    fn expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Var(var) if !self.in_scope.contains(var) => {
                self.defects.push(DefectKind::Unbound(*var));
            }
            Expr::Comb(comb) => self.comb(comb),
            Expr::Case(case) => return self.case(case),
            _ => {}
        }
        let mut variables = Vec::new();
        expr.for_each_binder(|var| variables.push(var));
        self.scoped(&variables, |checker| expr.for_each_child(|child| checker.expr(child)));
    }

    fn comb(&mut self, comb: &Comb) {
        let (name, mut given) = (comb.name, comb.arguments.len());
        if let CombKind::PartialCall(lacking) | CombKind::PartialConstruct(lacking) = comb.kind {
            given += lacking as usize;
            if lacking == 0 {
                self.defects.push(DefectKind::NotPartial(name));
            }
        }
        if matches!(comb.kind, CombKind::Construct | CombKind::PartialConstruct(_)) {
            self.constructor(name, given);
        } else if let Some(function) = self.program.function(name) {
            self.arity(name, function.arity, given);
        } else {
            self.defects.push(DefectKind::UnknownFunction(name));
        }
    }

    /// Gives the constructor's type.
    fn constructor(&mut self, name: QName, given: usize) -> Option<QName> {
        let Some((decl, position)) = self.program.constructor(name) else {
            self.defects.push(DefectKind::UnknownConstructor(name));
            return None;
        };
        self.arity(name, decl.constructors().get(position)?.fields.len(), given);
        Some(decl.name)
    }

    fn arity(&mut self, name: QName, arity: usize, given: usize) {
        if arity != given {
            self.defects.push(DefectKind::Arity { name, arity, given });
        }
    }

    fn case(&mut self, case: &Case) {
        self.expr(&case.scrutinee);
        self.patterns(case);
        for branch in &case.branches {
            self.scoped(branch.pattern.fields(), |checker| checker.expr(&branch.body));
        }
        match &case.default {
            Some(default) => self.expr(default),
            None => {
                let missing = missing_constructors(case, self.program).unwrap_or_default();
                self.defects
                    .extend(missing.iter().map(|each| DefectKind::MissingBranch(each.name)));
            }
        }
    }

    fn patterns(&mut self, case: &Case) {
        let (mut types, mut names) = (FxHashSet::default(), FxHashSet::default());
        let (mut literal_types, mut literals) = (FxHashSet::default(), FxHashSet::default());
        for branch in &case.branches {
            match &branch.pattern {
                Pattern::Constructor(name, fields) => {
                    types.extend(self.constructor(*name, fields.len()));
                    names.insert(name);
                }
                Pattern::Literal(literal) => {
                    literal_types.insert(std::mem::discriminant(literal));
                    literals.insert(literal);
                }
            }
        }
        let default_beside_literals = case.default.is_some() && !literals.is_empty();
        if case.branches.is_empty() {
            self.defects.push(DefectKind::NoBranches);
        } else if names.len() + literals.len() < case.branches.len() {
            self.defects.push(DefectKind::RepeatedPattern);
        } else if types.len() + literal_types.len() > 1 || default_beside_literals {
            self.defects.push(DefectKind::MixedPatterns);
        }
    }
}

impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in `{}`: ", self.function)?;
        match self.kind {
            DefectKind::DefinedTwice => write!(f, "the function is defined twice"),
            DefectKind::Unbound(var) => write!(f, "v{var} is not in scope"),
            DefectKind::BoundTwice(var) => write!(f, "v{var} is bound twice"),
            DefectKind::UnknownFunction(name) => write!(f, "there is no function `{name}`"),
            DefectKind::UnknownConstructor(name) => write!(f, "there is no constructor `{name}`"),
            DefectKind::Arity { name, arity, given } => {
                write!(f, "`{name}` has arity {arity}, but is used with {given}")
            }
            DefectKind::NotPartial(name) => {
                write!(f, "a partial application of `{name}` lacks no argument")
            }
            DefectKind::NoBranches => write!(f, "a case has no branches"),
            DefectKind::RepeatedPattern => write!(f, "a case has the same pattern twice"),
            DefectKind::MixedPatterns => write!(f, "a case mixes patterns of different types"),
            DefectKind::MissingBranch(name) => write!(f, "a case has no branch for `{name}`"),
        }
    }
}

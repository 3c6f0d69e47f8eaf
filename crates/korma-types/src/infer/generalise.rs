//! The two ways in which a definition gets a polymorphic type: by its signature, or by
//! generalising what is inferred. Both end by settling the constraints that the body wanted.

use std::cmp::Reverse;

use korma_base::Span;
use korma_resolve::hir::{self, Binder, LocalId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::mismatch::{Expected, Owner};
use crate::Scheme;
use crate::checker::{Checker, LocalType};
use crate::solve::{Constraint, Need, Wanted};
use crate::table::{Exporter, Node, Table, Ty};
use crate::typed::{Dictionaries, Function};

/// An inferred type. Unlike a [`Scheme`], it may mention variables of enclosing definitions.
pub(crate) struct Inferred {
    variables: FxHashSet<Ty>,
    context: Vec<Constraint>,
    ty: Ty,
}

impl Inferred {
    /// For a top-level definition, all of whose variables are its own.
    pub(super) fn export(&self, table: &Table) -> Scheme {
        let mut exporter = Exporter::default();
        let ty = exporter.export(table, self.ty);
        let context = self.context.iter().map(|c| c.export(table, &mut exporter)).collect();
        Scheme { variables: exporter.names(table), context, ty }
    }
}

impl Checker<'_> {
    /// Runs `check` on the type of `scheme` and its variables, which are rigid, with its context
    /// given. Also returns the parameters for the context's dictionaries.
    pub fn assuming<T>(
        &mut self,
        scheme: &Scheme,
        owner: Owner,
        check: impl FnOnce(&mut Self, Ty, &[Ty]) -> T,
    ) -> (Vec<LocalId>, T) {
        let (wanted_mark, given_mark) = (self.unit.wanted.len(), self.unit.givens.len());
        let owner_index = self.unit.owners.len() as u32;
        self.unit.owners.push(owner);
        self.table.level += 1;
        let variables: Vec<_> =
            scheme.variables.iter().map(|&name| self.table.rigid(name, owner_index)).collect();
        let context: Vec<_> = scheme
            .context
            .iter()
            .map(|p| Constraint::import(p, &variables, &mut self.table))
            .collect();
        let dictionaries = self.give(&context);
        let ty = self.table.import(&scheme.ty, &variables);
        let result = check(self, ty, &variables);
        let stuck = self.solve_from(wanted_mark);
        self.table.level -= 1;

        let level = self.table.level;
        self.keep_determined_variables(&stuck);
        let is_inner = |_, node| matches!(node, Node::Var { level: own, .. } if own > level);
        let is_own = |_, node| matches!(node, Node::Rigid { owner, .. } if owner == owner_index);
        let is_outer = |_, node| matches!(node, Node::Var { level: own, .. } if own <= level);
        for wanted in self.apply_defaults(stuck, is_inner, false) {
            let has = |test: &dyn Fn(Ty, Node) -> bool| {
                wanted.constraint.find_variable(&self.table, test).is_some()
            };
            if has(&is_own) || (has(&is_inner) && !has(&is_outer)) {
                self.report_unsolved(&wanted);
            } else {
                self.pass_outwards(wanted);
            }
        }
        self.unit.givens.truncate(given_mark);
        (dictionaries, result)
    }

    /// Infers mutually recursive functions, which share one context. If local variables belong to
    /// the group, `check_variables` checks those, and no constrained type is generalised, since a
    /// variable has no dictionaries to pass.
    pub(super) fn infer_functions(
        &mut self,
        functions: &[&hir::Function],
        check_variables: Option<impl FnOnce(&mut Self)>,
    ) -> Vec<(Function, Inferred)> {
        let mark = self.unit.wanted.len();
        let passed_on = self.reserve_dictionaries();
        self.table.level += 1;
        let types: Vec<_> =
            functions.iter().map(|function| self.bind_monomorphic(function, passed_on)).collect();
        let checked: Vec<_> = functions
            .iter()
            .zip(&types)
            .map(|(f, &ty)| self.check_function(f, Expected::plain(ty)))
            .collect();
        let is_restricted = check_variables.map(|check| check(self)).is_some();
        types.iter().for_each(|&ty| self.default_literal_patterns(ty));
        let mut stuck = self.solve_from(mark);
        self.table.level -= 1;

        if is_restricted {
            stuck.drain(..).for_each(|wanted| self.pass_outwards(wanted));
        }
        let is_run = matches!(functions, [only] if Some(only.name) == self.options.defaulted.map(Binder::Global));
        let stuck =
            self.settle_ambiguities(stuck, if is_run { &[Ty::INT] } else { &types }, is_run);
        let (context, dictionaries) = self.quantify(stuck);
        self.fill_dictionaries(passed_on, &dictionaries);
        let finish = |(function, ty)| {
            let mut variables = self.generic_variables(ty);
            for &argument in context.iter().flat_map(|constraint| &constraint.arguments) {
                variables.extend(self.generic_variables(argument));
            }
            let function = Function { dictionaries: dictionaries.clone(), ..function };
            (function, Inferred { variables, context: context.clone(), ty })
        };
        checked.into_iter().zip(types).map(finish).collect()
    }

    pub(super) fn instantiate_inferred(
        &mut self,
        inferred: &Inferred,
        span: Span,
        need: Need,
    ) -> (Ty, Dictionaries) {
        if inferred.variables.is_empty() {
            return (inferred.ty, Dictionaries::NONE);
        }
        let fresh: FxHashMap<_, _> =
            inferred.variables.iter().map(|&old| (old, self.table.fresh())).collect();
        let mut context = inferred.context.clone();
        for argument in context.iter_mut().flat_map(|constraint| &mut constraint.arguments) {
            *argument = self.table.substitute(*argument, &fresh);
        }
        (self.table.substitute(inferred.ty, &fresh), self.want_all(context, span, need))
    }

    fn bind_monomorphic(&mut self, function: &hir::Function, dictionaries: Dictionaries) -> Ty {
        let ty = self.table.fresh();
        match function.name {
            Binder::Global(name) => _ = self.unit.globals.insert(name, (ty, dictionaries)),
            Binder::Local(id) => {
                self.local_types[id.0 as usize] = LocalType::Monomorphic(ty, dictionaries)
            }
        }
        ty
    }

    /// Without a signature, `f 0 = ...` takes an `Int`.
    fn default_literal_patterns(&mut self, ty: Ty) {
        let mut numeric = Vec::new();
        self.table.for_each_variable(ty, &mut |variable, node| {
            numeric.extend(matches!(node, Node::Var { is_numeric: true, .. }).then_some(variable));
        });
        numeric.into_iter().for_each(|variable| _ = self.table.unify(variable, Ty::INT));
    }

    fn generic_variables(&self, ty: Ty) -> FxHashSet<Ty> {
        let mut variables = FxHashSet::default();
        self.table.for_each_variable(ty, &mut |variable, node| {
            variables.extend(self.table.is_generic(node).then_some(variable));
        });
        variables
    }

    /// What a functional dependency fixes by outer variables belongs to the outer definition too.
    fn keep_determined_variables(&self, stuck: &[Wanted]) {
        let level = self.table.level;
        let is_outer = |_, node| matches!(node, Node::Var { level: own, .. } | Node::Rigid { level: own, .. } if own <= level);
        if level > 0 {
            self.determined_variables(stuck, is_outer)
                .into_iter()
                .for_each(|ty| self.table.lower(ty));
        }
    }

    /// A constrained variable must show in each of `types`, or no use could fix it.
    fn settle_ambiguities(
        &mut self,
        stuck: Vec<Wanted>,
        types: &[Ty],
        is_lenient: bool,
    ) -> Vec<Wanted> {
        if stuck.is_empty() {
            return stuck;
        }
        self.keep_determined_variables(&stuck);
        let each = types.iter().map(|&ty| self.generic_variables(ty));
        let mut visible = each.reduce(|all, own| &all & &own).unwrap_or_default();
        let is_known = |variable, node| !self.table.is_generic(node) || visible.contains(&variable);
        visible.extend(self.determined_variables(&stuck, is_known));
        let level = self.table.level;
        let is_hidden = |variable, node| {
            matches!(node, Node::Var { level: own, .. } if own > level)
                && !visible.contains(&variable)
        };
        let stuck = self.apply_defaults(stuck, is_hidden, is_lenient);
        let has_hidden =
            |wanted: &&Wanted| wanted.constraint.find_variable(&self.table, is_hidden).is_some();
        if let Some(wanted) = stuck.iter().find(has_hidden) {
            self.report_unsolved(wanted);
        }
        stuck
    }

    /// Makes a context of the constraints on the group's own variables, and solves them by it.
    fn quantify(&mut self, stuck: Vec<Wanted>) -> (Vec<Constraint>, Vec<LocalId>) {
        let is_generic = |_, node| self.table.is_generic(node);
        let (own, outer): (Vec<_>, Vec<_>) = stuck
            .into_iter()
            .partition(|wanted| wanted.constraint.find_variable(&self.table, is_generic).is_some());
        self.unit.wanted.extend(outer);
        let is_flexible = |wanted: &&Wanted| {
            wanted.constraint.arguments.iter().any(|&ty| self.table.head(ty).is_some())
        };
        if let Some(wanted) =
            own.iter().find(is_flexible).filter(|_| !self.source.extensions.flexible_contexts)
        {
            self.report_unsolved(wanted);
        }
        if own.is_empty() || !self.is_sound() {
            return (Vec::new(), Vec::new());
        }
        let context = self.simplest_context(&own);
        let mark = self.unit.givens.len();
        let dictionaries = self.give(&context);
        let unsolved = self.solve(own);
        self.unit.wanted.extend(unsolved);
        self.unit.givens.truncate(mark);
        (context, dictionaries)
    }

    /// In the order of the official front end: by class, and later variables first.
    fn simplest_context(&self, wanted: &[Wanted]) -> Vec<Constraint> {
        let mut exporter = Exporter::default();
        let mut constraints = FxHashMap::default();
        for Wanted { constraint, .. } in wanted {
            constraints.entry(constraint.export(&self.table, &mut exporter)).or_insert(constraint);
        }
        let minimal = self.env.minimal(constraints.keys().cloned().collect());
        let mut context: Vec<_> =
            minimal.iter().map(|predicate| constraints[predicate].clone()).collect();
        context.sort_by_cached_key(|constraint| {
            let arguments =
                constraint.arguments.iter().map(|&ty| Reverse(self.table.resolve(ty).0));
            (constraint.class, arguments.collect::<Vec<_>>())
        });
        context
    }

    fn pass_outwards(&mut self, wanted: Wanted) {
        wanted.constraint.arguments.iter().for_each(|&ty| self.table.lower(ty));
        self.unit.wanted.push(wanted);
    }
}

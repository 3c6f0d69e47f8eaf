//! Local scopes: one table of the visible names, and a log by which to undo what a scope bound.

use std::ops::Range;

use korma_base::Symbol;
use korma_syntax::ast;
use rustc_hash::FxHashMap;

use crate::case_mode::Role;
use crate::dependencies::Place;
use crate::hir::{self, Fixity, LocalId};
use crate::resolver::Resolver;

#[derive(Default)]
pub(crate) struct Locals {
    all: Vec<Local>,
    visible: FxHashMap<Symbol, LocalId>,
    /// Each name bound by an open scope, with what it meant before.
    log: Vec<(Symbol, Option<LocalId>)>,
}

pub(crate) struct Local {
    pub ident: ast::Ident,
    pub fixity: Fixity,
    /// Its binding, while the bindings of its block are being resolved.
    pub place: Option<Place>,
    pub is_used: bool,
}

impl Locals {
    /// Ids grow, so this tells what is bound from now on from what was bound before.
    pub fn next_id(&self) -> LocalId {
        LocalId(self.all.len() as u32)
    }

    pub fn lookup(&self, name: ast::Name) -> Option<LocalId> {
        self.visible.get(&name.name).copied().filter(|_| name.qualifier.is_none())
    }

    pub fn bound_since(&self, first: LocalId, name: Symbol) -> Option<LocalId> {
        self.visible.get(&name).copied().filter(|&id| id >= first)
    }

    pub fn visible(&self) -> impl Iterator<Item = Symbol> {
        self.visible.keys().copied()
    }

    pub fn all(&self) -> &[Local] {
        &self.all
    }

    pub fn idents(&self) -> Vec<hir::Ident> {
        self.all.iter().map(|local| local.ident.into()).collect()
    }
}

pub(crate) fn ids(range: &Range<LocalId>) -> impl Iterator<Item = LocalId> + use<> {
    (range.start.0..range.end.0).map(LocalId)
}

impl std::ops::Index<LocalId> for Locals {
    type Output = Local;

    fn index(&self, id: LocalId) -> &Local {
        &self.all[id.0 as usize]
    }
}

impl std::ops::IndexMut<LocalId> for Locals {
    fn index_mut(&mut self, id: LocalId) -> &mut Local {
        &mut self.all[id.0 as usize]
    }
}

impl Resolver<'_> {
    /// Runs `work`, and forgets the names that it binds.
    pub(crate) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.locals.log.len();
        let result = work(self);
        let Locals { visible, log, .. } = &mut self.locals;
        for (name, outer) in log.drain(mark..).rev() {
            match outer {
                Some(outer) => visible.insert(name, outer),
                None => visible.remove(&name),
            };
        }
        result
    }

    pub(crate) fn bind(&mut self, ident: ast::Ident, role: Role) -> LocalId {
        self.check_case(ident, role);
        let id = self.locals.next_id();
        self.locals.all.push(Local { ident, fixity: Fixity::DEFAULT, place: None, is_used: false });
        let outer = self.locals.visible.insert(ident.name, id);
        self.locals.log.push((ident.name, outer));
        self.lint_shadowing(ident, outer);
        id
    }

    pub(crate) fn use_local(&mut self, id: LocalId) {
        let local = &mut self.locals[id];
        local.is_used = true;
        if let Some(place) = local.place {
            self.dependencies.refer_to(place);
        }
    }
}

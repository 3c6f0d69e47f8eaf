//! Which binding refers to which, recorded while names are resolved so that no tree is walked twice.
//!
//! In `let a = let b = c in b; c = 1`, two blocks are open at the use of `c`. It is bound by the
//! outer one, which is then at `a`: so `a` refers to `c`, and the groups are `[c]`, `[a]`.

use korma_base::{Symbol, components};
use rustc_hash::FxHashMap;

use crate::hir;

#[derive(Default)]
pub(crate) struct Dependencies {
    /// The blocks whose bindings are being resolved, the outermost first.
    open: Vec<Block>,
    /// The top-level functions, while their block is open.
    pub functions: FxHashMap<Symbol, Place>,
    /// Each top-level function that has one of those in a pattern, with that use.
    pub functional_patterns: Vec<(usize, hir::Reference)>,
}

/// A binding of an open block.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    depth: usize,
    index: usize,
}

/// For each binding so far, the bindings that it refers to. The last one is being resolved.
type Block = Vec<Vec<usize>>;

impl Dependencies {
    /// Opens a block, and gives the place of each index in it.
    pub fn open(&mut self) -> impl Fn(usize) -> Place + use<> {
        let depth = self.open.len();
        self.open.push(Block::new());
        move |index| Place { depth, index }
    }

    pub fn start_binding(&mut self) {
        if let Some(block) = self.open.last_mut() {
            block.push(Vec::new());
        }
    }

    pub fn refer_to(&mut self, place: Place) {
        if let Some(references) = self.open.get_mut(place.depth).and_then(|it| it.last_mut()) {
            references.push(place.index);
        }
    }

    pub fn refer_to_function(&mut self, name: Symbol) {
        if let Some(&place) = self.functions.get(&name) {
            self.refer_to(place);
        }
    }

    pub fn refer_in_pattern(&mut self, function: hir::Reference) {
        let Some(&place) = self.functions.get(&function.name.name) else { return };
        self.refer_to(place);
        let user = self.open.get(place.depth).and_then(|block| block.len().checked_sub(1));
        self.functional_patterns.extend(user.map(|user| (user, function)));
    }

    /// The functional patterns whose function depends on the top-level function that has them,
    /// each with the index of the latter.
    pub fn cyclic_patterns(&self) -> Vec<(usize, hir::Reference)> {
        let Some(block) = self.open.first().filter(|_| !self.functional_patterns.is_empty()) else {
            return Vec::new();
        };
        let mut component_of = vec![0; block.len()];
        for (number, component) in components(block).into_iter().enumerate() {
            component.into_iter().for_each(|member| component_of[member] = number);
        }
        let is_cyclic = |(user, function): &(usize, hir::Reference)| {
            let used = self.functions.get(&function.name.name);
            used.is_some_and(|used| component_of[used.index] == component_of[*user])
        };
        self.functional_patterns.iter().copied().filter(is_cyclic).collect()
    }

    /// Closes the innermost block, whose bindings these are.
    pub fn close(&mut self, bindings: Vec<hir::Binding>) -> Vec<hir::Group> {
        let block = self.open.pop().unwrap_or_default();
        let mut bindings: Vec<_> = bindings.into_iter().map(Some).collect();
        let group = |members: Vec<usize>| hir::Group {
            is_recursive: !matches!(members[..], [only] if !block[only].contains(&only)),
            bindings: members.iter().filter_map(|&member| bindings[member].take()).collect(),
        };
        components(&block).into_iter().map(group).collect()
    }
}

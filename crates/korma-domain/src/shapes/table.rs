//! The table of shapes, with their order, join and widening.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Base, Extent, FailureId, Form, Ghost, Head, List, Merge};

/// Equal shapes have one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShapeId(u32);

#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct ShapeEntry {
    pub failures: Vec<FailureId>,
    /// In the order of their kinds, one of each at most.
    pub forms: Vec<Form>,
}

/// What holds of a shape with all its parts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    /// Some use of it may fail.
    pub partial: bool,
    pub has_closures: bool,
    pub has_ghosts: bool,
    pub has_nodes_to_fold: bool,
    /// It has a [`Form::Again`] outside any rules of its own.
    pub open: bool,
    pub depth: u8,
    pub closure_depth: u8,
}

pub struct Shapes {
    entries: Vec<(Rc<ShapeEntry>, Traits)>,
    numbers: FxHashMap<Rc<ShapeEntry>, ShapeId>,
    merged: FxHashMap<(ShapeId, ShapeId, Merge), ShapeId>,
    pub(super) folded: FxHashMap<ShapeId, ShapeId>,
    pub(super) unfolded: FxHashMap<ShapeId, ShapeId>,
}

impl ShapeId {
    /// The shape of a value that never returns.
    pub const NEVER: ShapeId = ShapeId(0);
    pub const ANY: ShapeId = ShapeId(1);
}

impl Default for Shapes {
    fn default() -> Shapes {
        let mut shapes = Shapes {
            entries: Vec::new(),
            numbers: FxHashMap::default(),
            merged: FxHashMap::default(),
            folded: FxHashMap::default(),
            unfolded: FxHashMap::default(),
        };
        shapes.intern(ShapeEntry::default());
        shapes.of(Form::Any(Extent::default()));
        shapes
    }
}

impl Shapes {
    pub fn get(&self, id: ShapeId) -> Rc<ShapeEntry> {
        Rc::clone(&self.entries[id.0 as usize].0)
    }

    pub fn traits(&self, id: ShapeId) -> Traits {
        self.entries[id.0 as usize].1
    }

    pub fn of(&mut self, form: Form) -> ShapeId {
        self.intern(ShapeEntry { failures: Vec::new(), forms: vec![form] })
    }

    /// The shape with these forms, which are in order, and without failures of its own.
    pub fn of_all(&mut self, forms: Vec<Form>) -> ShapeId {
        self.intern(ShapeEntry { failures: Vec::new(), forms })
    }

    pub fn failing(&mut self, failures: impl IntoIterator<Item = FailureId>) -> ShapeId {
        let failures = union(&[], &failures.into_iter().collect::<Vec<_>>());
        self.intern(ShapeEntry { failures, forms: Vec::new() })
    }

    /// Whether `b` is seen to have all the values of `a`.
    pub fn leq(&mut self, a: ShapeId, b: ShapeId) -> bool {
        self.join(b, a) == b
    }

    pub fn join(&mut self, a: ShapeId, b: ShapeId) -> ShapeId {
        self.merge(a, b, Merge::Join)
    }

    pub fn merge(&mut self, old: ShapeId, next: ShapeId, how: Merge) -> ShapeId {
        if old == next || next == ShapeId::NEVER {
            return old;
        }
        if old == ShapeId::NEVER {
            return next;
        }
        if let Some(&known) = self.merged.get(&(old, next, how)) {
            return known;
        }
        let (a, b) = (self.get(old), self.get(next));
        let mut forms = a.forms.clone();
        for form in &b.forms {
            match forms.binary_search_by_key(&form.kind(), Form::kind) {
                Ok(index) => forms[index] = self.merge_forms(&forms[index], form, how),
                Err(index) => forms.insert(index, form.clone()),
            }
        }
        self.absorb_into_any(&mut forms, how);
        let merged = self.intern(ShapeEntry { failures: union(&a.failures, &b.failures), forms });
        self.merged.insert((old, next, how), merged);
        merged
    }

    /// The same shape with other forms, which need not be in order.
    pub fn map_forms(
        &mut self,
        id: ShapeId,
        mut change: impl FnMut(&mut Shapes, &Form) -> Form,
    ) -> ShapeId {
        let shape = self.get(id);
        let failures = self.failing(shape.failures.iter().copied());
        shape.forms.iter().fold(failures, |all, form| {
            let form = change(self, form);
            let one = self.of(form);
            self.join(all, one)
        })
    }

    /// The same shape without bounds on its own measure.
    pub fn without_extent(&mut self, id: ShapeId) -> ShapeId {
        self.map_forms(id, |_, form| match form {
            Form::Any(_) => Form::Any(Extent::default()),
            Form::List(list) => Form::List(List { length: Default::default(), ..*list }),
            _ => form.clone(),
        })
    }

    /// Visits a shape and those of its parts that hold failures or closures, each once.
    pub fn walk(&self, id: ShapeId, mut visit: impl FnMut(&ShapeEntry)) {
        let (mut seen, mut next) = (vec![id], 0);
        while let Some(&id) = seen.get(next) {
            let shape = &self.entries[id.0 as usize].0;
            visit(shape);
            for part in shape.forms.iter().flat_map(Form::parts) {
                let Traits { partial, has_closures, .. } = self.traits(part);
                if (partial || has_closures) && !seen.contains(&part) {
                    seen.push(part);
                }
            }
            next += 1;
        }
    }

    /// Adds the ghosts that a shape's simple bounds mention.
    pub fn add_ghosts(&self, id: ShapeId, ghosts: &mut Vec<Ghost>) {
        let (shape, traits) = &self.entries[id.0 as usize];
        for form in shape.forms.iter().filter(|_| traits.has_ghosts) {
            for (base, _) in form.extent().into_iter().flat_map(|extent| &extent.bounds) {
                if let Base::One(ghost) = *base
                    && !ghosts.contains(&ghost)
                {
                    ghosts.push(ghost);
                }
            }
            form.parts().for_each(|part| self.add_ghosts(part, ghosts));
        }
    }

    fn merge_forms(&mut self, old: &Form, next: &Form, how: Merge) -> Form {
        match (old, next) {
            (Form::Any(a), Form::Any(b)) => Form::Any(a.merge_with_gaps(b, how)),
            (Form::Float(a), Form::Float(b)) if how == Merge::Join => Form::Float(a.hull(*b)),
            (Form::Float(a), Form::Float(b)) => Form::Float(a.widen(*b)),
            (Form::List(a), Form::List(b)) => Form::List(List {
                length: a.length.merge(&b.length, how),
                first: self.merge(a.first, b.first, how),
                later: self.merge(a.later, b.later, how),
                breaks: self.merge(a.breaks, b.breaks, how),
            }),
            (Form::Function(a), Form::Function(b)) => Form::Function(self.merge(*a, *b, how)),
            (
                Form::Folded { constructors: a, rules },
                Form::Folded { constructors: b, rules: more },
            ) => Form::Folded { constructors: union(a, b), rules: self.merge(*rules, *more, how) },
            (Form::Again(a), Form::Again(b)) => Form::Again(union(a, b)),
            (Form::Node(head, a), Form::Node(_, b)) => {
                Form::Node(*head, a.iter().zip(b).map(|(&a, &b)| self.merge(a, b, how)).collect())
            }
            _ => old.clone(),
        }
    }

    /// Drops the forms that [`Form::Any`] covers.
    fn absorb_into_any(&self, forms: &mut Vec<Form>, how: Merge) {
        let [Form::Any(extent), _, ..] = &forms[..] else { return };
        let mut extent = extent.clone();
        forms.retain(|form| {
            let traits = self.traits_of_form(form);
            match form {
                Form::Any(_) => return true,
                _ if traits.partial || traits.open => return true,
                Form::List(list) => extent = list.length.merge_with_measure(&extent, how),
                _ => extent = Extent::default(),
            }
            false
        });
        forms[0] = Form::Any(extent);
    }

    fn intern(&mut self, shape: ShapeEntry) -> ShapeId {
        if let Some(&id) = self.numbers.get(&shape) {
            return id;
        }
        let own = Traits { partial: !shape.failures.is_empty(), ..Traits::default() };
        let traits = shape.forms.iter().map(|form| self.traits_of_form(form)).fold(own, Traits::or);
        let (id, shape) = (ShapeId(self.entries.len() as u32), Rc::new(shape));
        self.entries.push((Rc::clone(&shape), traits));
        self.numbers.insert(shape, id);
        id
    }

    fn traits_of_form(&self, form: &Form) -> Traits {
        let parts = form.parts().map(|part| self.traits(part));
        let mut traits = parts.fold(Traits::default(), Traits::or);
        traits.depth = traits.depth.saturating_add(1);
        match form {
            Form::Any(extent) => traits.has_ghosts |= extent.is_relational(),
            Form::List(list) => traits.has_ghosts |= list.length.extent.is_relational(),
            Form::Folded { .. } => (traits.open, traits.has_nodes_to_fold) = (false, false),
            Form::Again(_) => traits.open = true,
            Form::Node(Head::Data { recursive, .. }, _) => traits.has_nodes_to_fold |= recursive,
            Form::Node(Head::Closure { total, .. }, _) => {
                (traits.partial, traits.has_closures) = (traits.partial || !total, true);
                traits.closure_depth = traits.closure_depth.saturating_add(1);
            }
            Form::Node(Head::Builder(_), _) | Form::Float(_) | Form::Function(_) => {}
        }
        traits
    }
}

impl Traits {
    fn or(self, other: Traits) -> Traits {
        Traits {
            partial: self.partial || other.partial,
            has_closures: self.has_closures || other.has_closures,
            has_ghosts: self.has_ghosts || other.has_ghosts,
            has_nodes_to_fold: self.has_nodes_to_fold || other.has_nodes_to_fold,
            open: self.open || other.open,
            depth: self.depth.max(other.depth),
            closure_depth: self.closure_depth.max(other.closure_depth),
        }
    }
}

fn union<T: Copy + Ord>(a: &[T], b: &[T]) -> Vec<T> {
    let mut all = [a, b].concat();
    all.sort_unstable();
    all.dedup();
    all
}

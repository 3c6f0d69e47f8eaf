//! Shapes: sets of lazy values, with the failures that lie in them.
//!
//! A shape says what may happen when a value is forced: it fails with one of some failures, it
//! takes one of some forms, or it never returns. The parts of a form are shapes again, so
//! `[1, head []]` is a list whose later elements have a failure, which counts only where one of
//! them is forced.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Base, Extent, Ghost, Merge};
use crate::precise::code::{ConstructorId, FunctionId};
use crate::precise::failure::FailureId;
use crate::precise::numbers::FloatRange;

/// Equal shapes have one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShapeId(u32);

#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Shape {
    pub failures: Vec<FailureId>,
    /// In the order of their [`Kind`]s, one of each at most.
    pub forms: Vec<Form>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// Any value that never fails, however it is used. Integers and characters have this form.
    Any(Extent),
    Float(FloatRange),
    List(List),
    /// A function, by what it returns for any argument that never fails.
    Function(ShapeId),
    /// A value of a recursive type: one of the constructors, with the fields that the rules give
    /// it at every depth. The rules are a shape of nodes.
    Folded {
        constructors: Vec<ConstructorId>,
        rules: ShapeId,
    },
    /// Within rules: one of the constructors, with its fields by the same rules.
    Again(Vec<ConstructorId>),
    /// A constructor with its fields, or a closure with the arguments that it has so far.
    Node(Head, Vec<ShapeId>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct List {
    pub length: Extent,
    pub first: ShapeId,
    pub later: ShapeId,
    /// The failures that may stand for the rest of the list after some element: a shape without forms.
    pub breaks: ShapeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    Data {
        constructor: ConstructorId,
        recursive: bool,
    },
    /// A constructor that lacks arguments.
    Builder(ConstructorId),
    Closure {
        function: FunctionId,
        total: bool,
    },
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Any,
    Float,
    List,
    Function,
    Folded,
    Again,
    Node(Head, usize),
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
    entries: Vec<(Rc<Shape>, Traits)>,
    numbers: FxHashMap<Rc<Shape>, ShapeId>,
    merged: FxHashMap<(ShapeId, ShapeId, Merge), ShapeId>,
    pub(super) folded: FxHashMap<ShapeId, ShapeId>,
    pub(super) unfolded: FxHashMap<ShapeId, ShapeId>,
}

impl ShapeId {
    /// The shape of a value that never returns.
    pub const NEVER: ShapeId = ShapeId(0);
    pub const ANY: ShapeId = ShapeId(1);
}

impl Shapes {
    pub fn new() -> Shapes {
        let mut shapes = Shapes {
            entries: Vec::new(),
            numbers: FxHashMap::default(),
            merged: FxHashMap::default(),
            folded: FxHashMap::default(),
            unfolded: FxHashMap::default(),
        };
        shapes.intern(Shape::default());
        shapes.of(Form::Any(Extent::default()));
        shapes
    }

    pub fn get(&self, id: ShapeId) -> Rc<Shape> {
        Rc::clone(&self.entries[id.0 as usize].0)
    }

    pub fn traits(&self, id: ShapeId) -> Traits {
        self.entries[id.0 as usize].1
    }

    pub fn of(&mut self, form: Form) -> ShapeId {
        self.intern(Shape { failures: Vec::new(), forms: vec![form] })
    }

    /// The shape with these forms, which are in order, and without failures of its own.
    pub fn of_all(&mut self, forms: Vec<Form>) -> ShapeId {
        self.intern(Shape { failures: Vec::new(), forms })
    }

    pub fn failing(&mut self, failures: impl IntoIterator<Item = FailureId>) -> ShapeId {
        let failures = union(&[], &failures.into_iter().collect::<Vec<_>>());
        self.intern(Shape { failures, forms: Vec::new() })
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
        let merged = self.intern(Shape { failures: union(&a.failures, &b.failures), forms });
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

    /// Visits a shape and all its parts, each once.
    pub fn walk(&self, id: ShapeId, mut visit: impl FnMut(&Shape)) {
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
            (Form::Any(a), Form::Any(b)) => Form::Any(a.merge(b, how)),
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
                Form::List(list) => extent = extent.merge(&list.length, how),
                _ => extent = Extent::default(),
            }
            false
        });
        forms[0] = Form::Any(extent);
    }

    fn intern(&mut self, shape: Shape) -> ShapeId {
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
            Form::Any(extent) | Form::List(List { length: extent, .. }) => {
                traits.has_ghosts |= extent.is_relational();
            }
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

impl Head {
    /// The head without what may change as more is proved.
    pub fn position_key(self) -> Head {
        match self {
            Head::Closure { function, .. } => Head::Closure { function, total: false },
            other => other,
        }
    }
}

impl Form {
    pub fn parts(&self) -> impl Iterator<Item = ShapeId> + '_ {
        let (few, many): (_, &[ShapeId]) = match self {
            Form::List(list) => ([Some(list.first), Some(list.later), Some(list.breaks)], &[]),
            Form::Function(part) | Form::Folded { rules: part, .. } => {
                ([Some(*part), None, None], &[])
            }
            Form::Node(_, parts) => ([None; 3], parts),
            Form::Any(_) | Form::Float(_) | Form::Again(_) => ([None; 3], &[]),
        };
        few.into_iter().flatten().chain(many.iter().copied())
    }

    /// The same form with other parts. The rules of a folded form are not among them.
    pub fn map_parts(&self, mut change: impl FnMut(ShapeId) -> ShapeId) -> Form {
        match self {
            Form::List(list) => {
                let (first, later) = (change(list.first), change(list.later));
                Form::List(List { first, later, ..list.clone() })
            }
            Form::Function(result) => Form::Function(change(*result)),
            Form::Node(head, parts) => {
                Form::Node(*head, parts.iter().copied().map(change).collect())
            }
            _ => self.clone(),
        }
    }

    /// The same form with another extent, if it has one.
    pub fn map_extent(&self, change: impl FnOnce(&Extent) -> Extent) -> Form {
        match self {
            Form::Any(extent) => Form::Any(change(extent)),
            Form::List(list) => Form::List(List { length: change(&list.length), ..*list }),
            _ => self.clone(),
        }
    }

    pub fn extent(&self) -> Option<&Extent> {
        match self {
            Form::Any(extent) | Form::List(List { length: extent, .. }) => Some(extent),
            _ => None,
        }
    }

    pub fn constructor(&self) -> Option<ConstructorId> {
        match self {
            Form::Node(Head::Data { constructor, .. }, _) => Some(*constructor),
            _ => None,
        }
    }

    pub fn function(&self) -> Option<FunctionId> {
        match self {
            Form::Node(Head::Closure { function, .. }, _) => Some(*function),
            _ => None,
        }
    }

    fn kind(&self) -> Kind {
        match self {
            Form::Any(_) => Kind::Any,
            Form::Float(_) => Kind::Float,
            Form::List(_) => Kind::List,
            Form::Function(_) => Kind::Function,
            Form::Folded { .. } => Kind::Folded,
            Form::Again(_) => Kind::Again,
            Form::Node(head, parts) => Kind::Node(*head, parts.len()),
        }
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

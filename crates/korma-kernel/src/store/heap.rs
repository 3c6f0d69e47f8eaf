//! Cells, values, scopes and frames. They never change and never form a cycle; what has been
//! learnt about a cell is kept by the [worlds](super::worlds).

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use korma_domain::numbers::{Sum, Unknown};
use korma_domain::shapes::{ConstructorId, FailureId, FunctionId, Ghost, Head, Relations, ShapeId};
use korma_flatcurry::{SiteId, Var};
use smallvec::SmallVec;

use super::World;
use crate::Trace;
use crate::code::{Expr, Kind, Knot};
use crate::trace::Sources;

/// The number of a `T` in an [`Arena`].
pub struct Id<T>(u32, std::marker::PhantomData<fn() -> T>);

pub struct Arena<T>(Vec<T>);

pub type CellId = Id<Cell>;
pub type CellList = SmallVec<[CellId; 4]>;

/// A lazy value. All who hold the cell see the same value, which is call-time choice.
pub struct Cell {
    content: Content,
    /// No use of it fails.
    clean: bool,
}

#[derive(Clone)]
pub enum Content {
    Ready(Value),
    Thunk(Rc<Expr>, Scope),
    /// The rest of a string literal, from a byte offset.
    Text {
        literal: Rc<Expr>,
        offset: usize,
        length: usize,
    },
    /// The rest of a list literal.
    Items {
        literal: Rc<Expr>,
        offset: usize,
        scope: Scope,
    },
    /// An unknown value of a known shape.
    Described(Described),
    /// The cell that goes with whichever of these worlds is the real one.
    OneOf(Rc<[(World, CellId)]>),
    /// A call that is to be unfolded.
    Call(FunctionId, Cells, Origin),
    /// A function, applied to an argument.
    Applied(CellId, CellId, Origin),
    /// The result of a clean action that has been run.
    Performed(CellId, Origin),
    /// A binding of a recursive `let`, as the bindings themselves see it.
    Knot(Rc<Knot>, usize, Scope),
}

#[derive(Clone, Copy)]
pub struct Described {
    pub shape: ShapeId,
    pub context: Id<Context>,
    pub measure: Id<Sum>,
    pub source: MeasureSource,
    /// Where it lies in the arguments of the function that is being summarised.
    pub position: Option<Ghost>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MeasureSource {
    /// A new unknown, which may be given any value if the cell has none.
    Own,
    /// A ghost, or what is left of a list's length.
    Inherited,
    /// The shape's bounds leave one value, if the cell has a value.
    Implied,
    /// The same, but only by what is known in the world where the cell was made.
    ImpliedHere,
}

/// What the shapes of one call or one set of arguments refer to.
pub struct Context {
    pub ghosts: Vec<(Ghost, Sum)>,
    /// `None` for the arguments of the function that is being summarised.
    pub sources: Option<Sources>,
    /// What holds of the ghosts whenever a failure happens.
    pub guards: Vec<(FailureId, Relations)>,
    pub origin: Origin,
}

/// A value in head normal form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Value {
    /// An integer or a character.
    Int(Id<Sum>),
    Float(Unknown),
    Data(ConstructorId, Cells),
    Partial(Id<Closure>),
    /// The value of a described cell, of which no more is known than these forms.
    Open(CellId, ShapeId),
}

#[derive(Clone, Copy)]
pub struct Closure {
    pub head: Head,
    pub arguments: Cells,
    pub origin: Origin,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Cells {
    start: u32,
    length: u32,
}

#[derive(Clone, Copy)]
pub struct Scope {
    innermost: Option<Id<Variable>>,
    pub frame: Id<Frame>,
    /// A bit for each variable whose cell is not clean.
    unclean: u64,
}

pub struct Variable {
    name: Var,
    cell: CellId,
    outer: Option<Id<Variable>>,
}

/// One unfolding of a function's body.
pub struct Frame {
    pub function: FunctionId,
    pub origin: Origin,
    /// How many frames of top-level functions lead to it.
    pub depth: u32,
    pub trace: Option<Trace>,
    /// It is the last turn of a loop, so no run starts another.
    pub is_last_turn: bool,
}

/// Where a call is written.
#[derive(Clone, Copy)]
pub struct Origin {
    pub frame: Option<Id<Frame>>,
    pub site: SiteId,
    /// The way to it, if that does not follow from the frame.
    pub trace: Option<Id<Trace>>,
    /// It lies within a call of a total function on clean arguments, where nothing fails.
    pub trusted: bool,
}

#[derive(Default)]
pub struct Heap {
    cells: Arena<Cell>,
    pub sums: Arena<Sum>,
    pub closures: Arena<Closure>,
    pub contexts: Arena<Context>,
    pub frames: Arena<Frame>,
    pub traces: Arena<Trace>,
    variables: Arena<Variable>,
    lists: Vec<CellId>,
}

impl Heap {
    /// Keeps the memory, since the next run is likely to need as much.
    pub fn clear(&mut self) {
        let Heap { cells, sums, closures, contexts, frames, traces, .. } = self;
        cells.clear();
        sums.clear();
        closures.clear();
        contexts.clear();
        frames.clear();
        traces.clear();
        self.variables.clear();
        self.lists.clear();
    }

    pub fn cell(&mut self, content: Content, clean: bool) -> CellId {
        self.cells.add(Cell { content, clean })
    }

    pub fn content(&self, cell: CellId) -> &Content {
        &self.cells[cell].content
    }

    /// Whether the cell was known to be clean when it was made.
    pub fn was_clean(&self, cell: CellId) -> bool {
        self.cells[cell].clean
    }

    /// How many elements a cell has, if it is the rest of a literal.
    pub fn literal_length(&self, cell: CellId) -> Option<usize> {
        match self.content(cell) {
            Content::Text { length, .. } => Some(*length),
            Content::Items { literal, offset, .. } if let Kind::Items(items) = &literal.kind => {
                Some(items.len() - offset)
            }
            _ => None,
        }
    }

    pub fn store(&mut self, cells: &[CellId]) -> Cells {
        let start = self.lists.len() as u32;
        self.lists.extend_from_slice(cells);
        Cells { start, length: cells.len() as u32 }
    }

    pub fn slice(&self, cells: Cells) -> &[CellId] {
        &self.lists[cells.start as usize..][..cells.length as usize]
    }

    pub fn list(&self, cells: Cells) -> CellList {
        SmallVec::from_slice(self.slice(cells))
    }

    pub fn described(&self, cell: CellId) -> Option<Described> {
        if let Content::Described(described) = self.cells[cell].content {
            Some(described)
        } else {
            None
        }
    }

    pub fn int(&mut self, sum: Sum) -> Value {
        Value::Int(self.sums.add(sum))
    }

    pub fn define(&mut self, scope: &mut Scope, name: Var, cell: CellId, clean: bool) {
        scope.innermost = Some(self.variables.add(Variable { name, cell, outer: scope.innermost }));
        scope.unclean |= if clean { 0 } else { Expr::bit(name) };
    }

    pub fn look_up(&self, scope: Scope, name: Var) -> Option<CellId> {
        let mut variable = &self.variables[scope.innermost?];
        while variable.name != name {
            variable = &self.variables[variable.outer?];
        }
        Some(variable.cell)
    }

    pub fn origin(&self, scope: Scope, site: SiteId) -> Origin {
        let trusted = self.frames[scope.frame].origin.trusted;
        Origin { frame: Some(scope.frame), site, trace: None, trusted }
    }

    /// Whether the expression is sure not to fail, however its value is used.
    pub fn is_clean(&self, expr: &Expr, scope: Scope) -> bool {
        (expr.inert && scope.has_clean_variables(expr)) || self.frames[scope.frame].origin.trusted
    }
}

impl Scope {
    pub fn of(frame: Id<Frame>) -> Scope {
        Scope { innermost: None, frame, unclean: 0 }
    }

    pub fn has_clean_variables(&self, expr: &Expr) -> bool {
        expr.uses & self.unclean == 0
    }
}

impl Origin {
    /// The call of the function that is being judged or summarised.
    pub const START: Origin =
        Origin { frame: None, site: SiteId::NONE, trace: None, trusted: false };
}

impl Context {
    /// For shapes whose traces start with the arguments of the present function.
    pub fn of_arguments(ghosts: Vec<(Ghost, Sum)>, origin: Origin) -> Context {
        Context { ghosts, sources: None, guards: Vec::new(), origin }
    }

    pub fn ghost(&self, ghost: Ghost) -> Option<&Sum> {
        self.ghosts.iter().find(|(known, _)| *known == ghost).map(|(_, sum)| sum)
    }
}

impl Value {
    pub fn constant(constructor: ConstructorId) -> Value {
        Value::Data(constructor, Cells::default())
    }

    pub fn boolean(truth: bool) -> Value {
        Value::constant(if truth { ConstructorId::TRUE } else { ConstructorId::FALSE })
    }
}

impl MeasureSource {
    pub fn is_implied(self) -> bool {
        matches!(self, MeasureSource::Implied | MeasureSource::ImpliedHere)
    }
}

impl Cells {
    pub fn len(self) -> usize {
        self.length as usize
    }
}

impl<T> Arena<T> {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn add(&mut self, item: T) -> Id<T> {
        self.0.push(item);
        Id(self.0.len() as u32 - 1, std::marker::PhantomData)
    }
}

impl<T> Default for Arena<T> {
    fn default() -> Arena<T> {
        Arena(Vec::new())
    }
}

impl<T> Index<Id<T>> for Arena<T> {
    type Output = T;

    fn index(&self, id: Id<T>) -> &T {
        &self.0[id.index()]
    }
}

impl<T> IndexMut<Id<T>> for Arena<T> {
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        &mut self.0[id.index()]
    }
}

impl<T> Id<T> {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

// Deriving these would ask the same of `T`.
impl<T> Copy for Id<T> {}

impl<T> Clone for Id<T> {
    fn clone(&self) -> Id<T> {
        *self
    }
}

impl<T> Eq for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Id<T>) -> bool {
        self.0 == other.0
    }
}

impl<T> std::hash::Hash for Id<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

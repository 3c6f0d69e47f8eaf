//! The store: cells, worlds and hits. Its moves keep four things true, whatever the rules ask for.
//!
//! | What holds | How |
//! |---|---|
//! | What is given excludes no run | Only this module can add such a fact: about a fresh unknown (`measures`, `integers`, `floats`), or about a cell with a single way to return (`speculation`) |
//! | A cached cell holds in every world that can see it | The fields of an unknown value are made without a look at the current world (`fresh`) |
//! | The parts of a split cover the world | A split is one move that makes all its parts (`split`, [`Worlds::split`]) |
//! | Speculation leaves no trace | It ends in the world where it began, unless it took no test and had no hit (`speculation`) |

pub mod floats;
pub mod fresh;
mod heap;
mod hits;
pub mod integers;
pub mod measures;
pub mod merge;
pub mod smt;
pub mod speculation;
pub mod split;
mod worlds;

use korma_domain::numbers::Sum;
use korma_domain::shapes::{ConstructorId, Head, ShapeId, Shapes};
use smallvec::{SmallVec, smallvec};

pub use heap::{
    CellId, CellList, Cells, Closure, Content, Context, Described, Frame, Heap, Id, MeasureSource,
    Origin, Scope, Value,
};
pub use hits::{Hit, Hits, Mark};
pub use worlds::{Binding, Fact, Returned, World, Worlds};

use crate::Sizes;

/// Each way in which an evaluation may return: the world that it leaves, and its value.
pub type Outcomes = SmallVec<[(World, Value); 1]>;

pub struct Store {
    pub shapes: Shapes,
    pub heap: Heap,
    pub worlds: Worlds,
    pub hits: Hits,
    fields: fresh::Fields,
    trials: speculation::Trials,
}

impl Store {
    pub fn new(sizes: Sizes) -> Store {
        Store {
            shapes: Shapes::default(),
            heap: Heap::default(),
            worlds: Worlds::new(sizes),
            hits: Hits::default(),
            fields: fresh::Fields::default(),
            trials: speculation::Trials::default(),
        }
    }

    /// Begins a run. Only shapes, and the failures and ghosts that they name, are kept.
    pub fn clear(&mut self) {
        self.heap.clear();
        self.worlds.clear();
        self.hits.clear();
        self.fields.clear();
        self.trials.clear();
    }

    pub fn world(&self) -> World {
        self.worlds.current()
    }

    pub fn go_to(&mut self, world: World) {
        self.worlds.go_to(world);
    }

    pub fn here(&self, value: Value) -> Outcomes {
        smallvec![(self.world(), value)]
    }

    /// The value of a cell, if it is known without any work.
    pub fn value_of(&self, cell: CellId) -> Option<Value> {
        match (self.worlds.binding(cell), self.heap.content(cell)) {
            (Some(Binding::Value(value)), _) | (_, &Content::Ready(value)) => {
                Some(self.latest(value))
            }
            (None | Some(Binding::Tried(_)), Content::Described(described))
                if described.shape == ShapeId::ANY =>
            {
                Some(Value::Open(cell, ShapeId::ANY))
            }
            _ => None,
        }
    }

    /// A value, with all that the current world has learnt about it.
    pub fn latest(&self, mut value: Value) -> Value {
        while let Value::Open(cell, _) = value
            && let Some(Binding::Value(known)) = self.worlds.binding(cell)
            && known != value
        {
            value = known;
        }
        value
    }

    /// The measure of a value that needs no further evaluation for it.
    pub fn measure_of(&self, value: Value) -> Option<Sum> {
        match value {
            Value::Int(sum) => Some(self.heap.sums[sum].clone()),
            Value::Data(ConstructorId::NIL, _) => Some(Sum::default()),
            Value::Open(cell, shape) => {
                self.shapes.get(shape).forms.first()?.extent()?;
                Some(self.heap.sums[self.heap.described(cell)?.measure].clone())
            }
            _ => None,
        }
    }

    /// Whether a cell is known, without any work, never to fail.
    pub fn is_clean(&self, cell: CellId) -> bool {
        self.heap.was_clean(cell)
            || matches!(self.worlds.binding(cell), Some(Binding::Value(value)) if self.is_clean_value(value))
    }

    pub fn are_clean(&self, cells: &[CellId]) -> bool {
        cells.iter().all(|&cell| self.is_clean(cell))
    }

    pub fn is_clean_value(&self, value: Value) -> bool {
        let are_clean =
            |cells| self.heap.slice(cells).iter().all(|&cell| self.heap.was_clean(cell));
        match self.latest(value) {
            Value::Int(_) | Value::Float(_) => true,
            Value::Data(_, fields) => are_clean(fields),
            Value::Open(cell, shape) => {
                self.heap.was_clean(cell) || !self.shapes.traits(shape).partial
            }
            Value::Partial(closure) => {
                let Closure { head, arguments, origin } = self.heap.closures[closure];
                (origin.trusted || !matches!(head, Head::Closure { total: false, .. }))
                    && are_clean(arguments)
            }
        }
    }

    /// A cell that holds a value.
    pub fn ready(&mut self, value: Value) -> CellId {
        self.heap.cell(Content::Ready(value), self.is_clean_value(value))
    }
}

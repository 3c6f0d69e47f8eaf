//! What one witness can teach the search for another.
//!
//! An operation often fails because it hands a part of its input to one that fails. Suppose that
//! `showPattern (Comb "apply" [Var 0])` is a witness. Its sketches are the parts that the failure
//! depended on: `Comb "apply" [_]`, `"apply"` and `[_]`. The search for `showRule` can then fill a
//! hole for a pattern in one move, where it would have needed several that each look unpromising.

use std::borrow::Cow;

use korma_flatcurry::QName;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lead;
use super::forms::{Form, Forms, Scalar};
use super::holes::{HoleId, Holes, numbers};
use super::run::Run;
use crate::heap::Node;
use crate::machine::Machine;
use crate::typing::TypeId;

/// A value with gaps. It has no type of its own, and stands for any that it fits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Sketch(Vec<Stroke>);

/// A node of a sketch. They are kept in prefix order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Stroke {
    Gap,
    Int(i64),
    Char(u32),
    /// With the number of its fields.
    Form(QName, usize),
}

const MOST_STROKES: usize = 200;
const MOST_SKETCHES_OF_A_WITNESS: usize = 16;
const MOST_SKETCHES_OF_A_TYPE: usize = 4;

/// The sketches of a query's leads, and then those of the runs that came nearer to a hint.
pub(super) struct Sketchbook<'a> {
    sketches: Vec<Cow<'a, Sketch>>,
    /// How many are the leads'.
    borrowed: usize,
    /// Where those of the latest run start.
    latest: usize,
    fitting: FxHashMap<TypeId, Vec<u32>>,
}

impl<'a> Sketchbook<'a> {
    pub fn of(leads: &[&'a Lead]) -> Sketchbook<'a> {
        let mut seen = FxHashSet::default();
        let sketches = leads.iter().flat_map(|lead| &lead.sketches);
        let sketches: Vec<_> =
            sketches.filter(|&sketch| seen.insert(sketch)).map(Cow::Borrowed).collect();
        let borrowed = sketches.len();
        Sketchbook { sketches, borrowed, latest: borrowed, fitting: FxHashMap::default() }
    }

    pub fn get(&self, position: u32) -> &Sketch {
        &self.sketches[position as usize]
    }

    /// The position of a sketch from a callee's trail, if that fits the type.
    pub fn adopt(&mut self, forms: &mut Forms, ty: TypeId, sketch: &Sketch) -> Option<u32> {
        fits(forms, ty, &mut sketch.0.iter()).then_some(())?;
        self.sketches.push(Cow::Owned(sketch.clone()));
        Some(self.sketches.len() as u32 - 1)
    }

    pub fn learn(&mut self, sketches: Vec<Sketch>) {
        self.latest = self.sketches.len();
        self.sketches.extend(sketches.into_iter().map(Cow::Owned));
    }

    /// The largest part of the latest run that fits a type. What has passed a test may pass it
    /// again inside another constructor.
    pub fn model(&self, forms: &mut Forms, ty: TypeId) -> Option<u32> {
        let mut positions = self.latest..self.sketches.len();
        positions.find(|&at| fits(forms, ty, &mut self.sketches[at].0.iter())).map(|at| at as u32)
    }

    /// The positions of those of the leads that fit a type.
    pub fn fitting(&mut self, forms: &mut Forms, ty: TypeId) -> &[u32] {
        if self.borrowed == 0 {
            return &[];
        }
        self.fitting.entry(ty).or_insert_with(|| {
            let fitting = (0..)
                .zip(&self.sketches[..self.borrowed])
                .filter(|(_, it)| fits(forms, ty, &mut it.0.iter()));
            fitting.map(|(position, _)| position).take(MOST_SKETCHES_OF_A_TYPE).collect()
        })
    }
}

impl Sketch {
    /// Fills a hole that it fits. Its gaps become holes.
    pub fn fill(
        &self,
        holes: &mut Holes,
        machine: &mut Machine,
        forms: &mut Forms,
        hole: HoleId,
    ) -> Option<()> {
        let mut pending = vec![hole];
        for &stroke in &self.0 {
            let id = pending.pop()?;
            let hole = holes.get(id);
            match stroke {
                Stroke::Gap => {}
                Stroke::Int(value) => machine.heap.set(hole.node, Node::Int(value)),
                Stroke::Char(code) => machine.heap.set(hole.node, Node::Char(code)),
                Stroke::Form(name, count) => {
                    let index = position_of(&forms.of(hole.ty), name, count)?;
                    let first = holes.fill(machine, forms, id, index as u32);
                    pending.extend((first..first + count as HoleId).rev());
                }
            }
        }
        Some(())
    }
}

/// Those of the present run, outermost first.
pub(super) fn sketches(run: &mut Run) -> Vec<Sketch> {
    let further = run.call.observations.iter().flat_map(|it| it.arguments());
    let answers = run.call.questions.iter().map(|(_, hole)| hole);
    let roots = run.call.arguments.iter().chain(further).chain(answers);
    let mut pending: Vec<HoleId> = roots.copied().chain(run.call.progress.input).collect();
    let mut sketches = Vec::new();
    let mut next = 0;
    while next < pending.len() && sketches.len() < MOST_SKETCHES_OF_A_WITNESS {
        let mut strokes = Vec::new();
        let is_plain = draw(run, pending[next], &mut strokes);
        let is_useful = !is_plain && (2..=MOST_STROKES).contains(&strokes.len());
        let sketch = Sketch(strokes);
        if is_useful && !sketches.contains(&sketch) {
            sketches.push(sketch);
        }
        add_parts(run, pending[next], &mut pending);
        next += 1;
    }
    sketches
}

/// Returns whether the search would have chosen all of it first anyway.
fn draw(run: &mut Run, id: HoleId, strokes: &mut Vec<Stroke>) -> bool {
    let hole = run.holes.get(id);
    let Some((index, first)) = hole.form.filter(|_| strokes.len() <= MOST_STROKES) else {
        let stroke = number(run, id).unwrap_or(Stroke::Gap);
        strokes.push(stroke);
        return stroke == Stroke::Gap;
    };
    let form = &run.forms.of(hole.ty)[index as usize];
    strokes.push(Stroke::Form(form.name, form.fields.len()));
    let fields = (first..).take(form.fields.len());
    fields.fold(index == 0, |is_plain, field| draw(run, field, strokes) & is_plain)
}

/// `None` for the plainest, which a gap becomes anyway.
fn number(run: &Run, id: HoleId) -> Option<Stroke> {
    let hole = run.holes.get(id);
    let scalar = run.forms.scalar(hole.ty).filter(|&scalar| scalar != Scalar::Float)?;
    let open = || numbers(run.machine, hole.node, scalar).next();
    match (run.machine.heap.get(hole.node), scalar) {
        (Node::Int(value), _) => Some(Stroke::Int(value)),
        (Node::Char(code), _) => Some(Stroke::Char(code)),
        (_, Scalar::Int) => open().filter(|&value| value != 0).map(Stroke::Int),
        _ => {
            let code = u32::try_from(open()?).ok()?;
            let is_given = run.machine.range(hole.node).1 == i64::from(code);
            (is_given || code != u32::from('a')).then_some(Stroke::Char(code))
        }
    }
}

/// The fields of a value, or the elements of a list.
fn add_parts(run: &mut Run, mut id: HoleId, parts: &mut Vec<HoleId>) {
    while let Some((index, first)) = run.holes.get(id).form {
        let form = &run.forms.of(run.holes.get(id).ty)[index as usize];
        if form.name != korma_base::prelude!(":") {
            return parts.extend((first..).take(form.fields.len()));
        }
        parts.push(first);
        id = first + 1;
    }
}

fn fits(forms: &mut Forms, ty: TypeId, strokes: &mut std::slice::Iter<Stroke>) -> bool {
    match strokes.next() {
        None => false,
        Some(Stroke::Gap) => true,
        Some(Stroke::Int(_)) => forms.scalar(ty) == Some(Scalar::Int),
        Some(Stroke::Char(_)) => forms.scalar(ty) == Some(Scalar::Char),
        Some(_) if forms.scalar(ty).is_some() => false,
        Some(&Stroke::Form(name, count)) => {
            let choices = forms.of(ty);
            position_of(&choices, name, count).is_some_and(|index| {
                choices[index].fields.iter().all(|&field| fits(forms, field, strokes))
            })
        }
    }
}

fn position_of(forms: &[Form], name: QName, count: usize) -> Option<usize> {
    forms.iter().position(|form| form.name == name && form.fields.len() == count)
}

//! What one witness can teach the search for another.
//!
//! An operation often fails because it hands a part of its input to one that fails. Suppose that
//! `showPattern (Comb "apply" [Var 0])` is a witness. Its sketches are the parts that the failure
//! depended on: `Comb "apply" [_]`, `"apply"` and `[_]`. The search for `showRule` can then fill a
//! hole for a pattern in one move, where it would have needed several that each look unpromising.

use std::rc::Rc;

use korma_flatcurry::QName;

use super::forms::{Form, Forms, Scalar};
use super::holes::{HoleId, numbers};
use super::search::Search;
use crate::heap::Node;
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

impl Search<'_, '_> {
    /// Those of the present run, outermost first.
    pub fn sketches(&mut self) -> Vec<Sketch> {
        let further = self.call.observations.iter().flat_map(|it| it.arguments());
        let answers = self.call.questions.iter().map(|(_, hole)| hole);
        let roots = self.call.arguments.iter().chain(further).chain(answers);
        let mut pending: Vec<HoleId> = roots.copied().chain(self.call.progress.input).collect();
        let mut sketches = Vec::new();
        let mut next = 0;
        while next < pending.len() && sketches.len() < MOST_SKETCHES_OF_A_WITNESS {
            let mut strokes = Vec::new();
            let is_plain = self.draw(pending[next], &mut strokes);
            let is_useful = !is_plain && (2..=MOST_STROKES).contains(&strokes.len());
            let sketch = Sketch(strokes);
            if is_useful && !sketches.contains(&sketch) {
                sketches.push(sketch);
            }
            self.add_parts(pending[next], &mut pending);
            next += 1;
        }
        sketches
    }

    /// The positions of the leads' sketches that fit a type.
    pub fn fitting(&mut self, ty: TypeId) -> Rc<[u32]> {
        let (sketches, forms) = (&self.borrowed, &mut *self.forms);
        let positions = self.fitting.entry(ty).or_insert_with(|| {
            let fitting = (0..).zip(sketches).filter(|(_, it)| fits(forms, ty, &mut it.0.iter()));
            fitting.map(|(position, _)| position).take(MOST_SKETCHES_OF_A_TYPE).collect()
        });
        Rc::clone(positions)
    }

    /// Fills a hole as one of the sketches that fit it says. Its gaps become holes.
    pub fn follow_sketch(&mut self, hole: HoleId, position: u32) -> Option<()> {
        let (sketch, mut pending) = (self.borrowed[position as usize], vec![hole]);
        for &stroke in &sketch.0 {
            let id = pending.pop()?;
            let hole = self.holes.get(id);
            match stroke {
                Stroke::Gap => {}
                Stroke::Int(value) => self.machine.heap.set(hole.node, Node::Int(value)),
                Stroke::Char(code) => self.machine.heap.set(hole.node, Node::Char(code)),
                Stroke::Form(name, count) => {
                    let index = position_of(&self.forms.of(hole.ty), name, count)?;
                    let first = self.holes.fill(self.machine, self.forms, id, index as u32);
                    pending.extend((first..first + count as HoleId).rev());
                }
            }
        }
        Some(())
    }

    /// Returns whether the search would have chosen all of it first anyway.
    fn draw(&mut self, id: HoleId, strokes: &mut Vec<Stroke>) -> bool {
        let hole = self.holes.get(id);
        let Some((index, first)) = hole.form.filter(|_| strokes.len() <= MOST_STROKES) else {
            let stroke = self.number(id).unwrap_or(Stroke::Gap);
            strokes.push(stroke);
            return stroke == Stroke::Gap;
        };
        let form = &self.forms.of(hole.ty)[index as usize];
        strokes.push(Stroke::Form(form.name, form.fields.len()));
        let fields = (first..).take(form.fields.len());
        fields.fold(index == 0, |is_plain, field| self.draw(field, strokes) & is_plain)
    }

    /// `None` for the plainest, which a gap becomes anyway.
    fn number(&self, id: HoleId) -> Option<Stroke> {
        let hole = self.holes.get(id);
        let scalar = self.forms.scalar(hole.ty).filter(|&scalar| scalar != Scalar::Float)?;
        let open = || numbers(self.machine, hole.node, scalar).next();
        match (self.machine.heap.get(hole.node), scalar) {
            (Node::Int(value), _) => Some(Stroke::Int(value)),
            (Node::Char(code), _) => Some(Stroke::Char(code)),
            (_, Scalar::Int) => open().filter(|&value| value != 0).map(Stroke::Int),
            _ => {
                let code = u32::try_from(open()?).ok()?;
                let is_given = self.machine.range(hole.node).1 == i64::from(code);
                (is_given || code != u32::from('a')).then_some(Stroke::Char(code))
            }
        }
    }

    /// The fields of a value, or the elements of a list.
    fn add_parts(&mut self, mut id: HoleId, parts: &mut Vec<HoleId>) {
        while let Some((index, first)) = self.holes.get(id).form {
            let form = &self.forms.of(self.holes.get(id).ty)[index as usize];
            if form.name != korma_base::prelude!(":") {
                return parts.extend((first..).take(form.fields.len()));
            }
            parts.push(first);
            id = first + 1;
        }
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

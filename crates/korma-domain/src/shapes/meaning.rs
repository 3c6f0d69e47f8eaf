//! What a shape means: the values that it contains. The laws of join, widening and folding are
//! tested against this.

use korma_base::{Literal, QName, prelude};
use korma_flatcurry::Term;

use super::{Base, ConstructorId, Extent, FailureId, Form, Ghost, Head, List, ShapeId, Shapes};
use crate::numbers::FloatRange;

/// A finite lazy value without functions.
#[derive(Clone, Debug, PartialEq)]
pub enum Concrete {
    /// Forcing it never returns. Every shape has this value.
    Never,
    Fails(FailureId),
    /// An integer or the code of a character.
    Int(i64),
    Float(f64),
    List(Vec<Concrete>, Ending),
    Data(ConstructorId, Vec<Concrete>),
}

/// What follows the last element of a list. Only [`Ending::Nil`] may follow none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Nil,
    Never,
    Fails(FailureId),
}

impl Concrete {
    /// A value of the interpreter. `None` if it has a function, a free variable or a huge integer.
    pub fn of(
        term: &Term,
        constructor: &mut dyn FnMut(QName) -> Option<ConstructorId>,
    ) -> Option<Concrete> {
        let mut all = |terms: &[Term]| -> Option<Vec<_>> {
            terms.iter().map(|term| Concrete::of(term, constructor)).collect()
        };
        Some(match term {
            Term::Lit(Literal::Int(int)) => Concrete::Int(int.try_into().ok()?),
            Term::Lit(Literal::Char(c)) => Concrete::Int(u32::from(*c).into()),
            Term::Lit(Literal::Float(float)) => Concrete::Float(float.get()),
            Term::List(items) => Concrete::List(all(items)?, Ending::Nil),
            Term::Constructor(name, fields) if *name != prelude!(":") => {
                let fields = all(fields)?;
                Concrete::Data(constructor(*name)?, fields)
            }
            _ => return None,
        })
    }

    fn is_clean(&self) -> bool {
        match self {
            Concrete::Fails(_) | Concrete::List(_, Ending::Fails(_)) => false,
            Concrete::List(parts, _) | Concrete::Data(_, parts) => {
                parts.iter().all(Concrete::is_clean)
            }
            Concrete::Never | Concrete::Int(_) | Concrete::Float(_) => true,
        }
    }
}

impl Shapes {
    /// Whether the value is one of the shape's, where ghost `i` stands for `ghosts[i]`.
    pub fn contains(&self, shape: ShapeId, value: &Concrete, ghosts: &[i64]) -> bool {
        Membership { shapes: self, ghosts, rules: ShapeId::NEVER }.in_shape(shape, value)
    }
}

#[derive(Clone, Copy)]
struct Membership<'a> {
    shapes: &'a Shapes,
    ghosts: &'a [i64],
    /// Those that a [`Form::Again`] refers to.
    rules: ShapeId,
}

impl Membership<'_> {
    fn in_shape(self, shape: ShapeId, value: &Concrete) -> bool {
        let shape = self.shapes.get(shape);
        match value {
            Concrete::Never => true,
            Concrete::Fails(failure) => shape.failures.contains(failure),
            _ => shape.forms.iter().any(|form| self.in_form(form, value)),
        }
    }

    fn in_form(self, form: &Form, value: &Concrete) -> bool {
        match (form, value) {
            (Form::Any(extent), Concrete::Int(int)) => self.in_extent(extent, *int, true),
            (Form::Any(extent), Concrete::List(items, ending)) => {
                value.is_clean() && self.has_length(extent, items, *ending)
            }
            (Form::Any(_), _) => value.is_clean(),
            (Form::Float(range), Concrete::Float(float)) => {
                !range.meet(FloatRange::point(*float)).is_empty()
            }
            (Form::List(list), Concrete::List(items, ending)) => self.in_list(list, items, *ending),
            (Form::Node(Head::Data { constructor, .. }, parts), Concrete::Data(own, fields)) => {
                constructor == own
                    && parts.iter().zip(fields).all(|(&part, field)| self.in_shape(part, field))
            }
            (Form::Folded { constructors, rules }, Concrete::Data(own, _)) => {
                constructors.contains(own)
                    && Membership { rules: *rules, ..self }.in_shape(*rules, value)
            }
            (Form::Again(constructors), Concrete::Data(own, _)) => {
                constructors.contains(own) && self.in_shape(self.rules, value)
            }
            _ => false,
        }
    }

    fn in_list(self, list: &List, items: &[Concrete], ending: Ending) -> bool {
        let shape = |index| if index == 0 { list.first } else { list.later };
        let may_end = match ending {
            Ending::Nil => !list.length.endless,
            Ending::Never => true,
            Ending::Fails(failure) => self.in_shape(list.breaks, &Concrete::Fails(failure)),
        };
        may_end
            && self.has_length(&list.length.extent, items, ending)
            && items.iter().enumerate().all(|(index, item)| self.in_shape(shape(index), item))
    }

    /// A list that does not reach `[]` has the measure of any list that starts like it.
    fn has_length(self, extent: &Extent, items: &[Concrete], ending: Ending) -> bool {
        self.in_extent(extent, items.len() as i64, ending == Ending::Nil)
    }

    /// Unless the measure `is_whole`, it is only known to be at least this.
    fn in_extent(self, extent: &Extent, measure: i64, is_whole: bool) -> bool {
        let ghost = |ghost: Ghost| self.ghosts[ghost.0 as usize];
        let is_within = |&(base, interval): &(Base, crate::numbers::Interval)| {
            let difference = measure
                - match base {
                    Base::Zero => 0,
                    Base::One(a) => ghost(a),
                    Base::Plus(a, b) => ghost(a) + ghost(b),
                    Base::Minus(a, b) => ghost(a) - ghost(b),
                };
            difference <= interval.high && (!is_whole || difference >= interval.low)
        };
        let is_excluded = (extent.nonzero && !extent.of_spine && measure == 0)
            || extent.gaps.cover(crate::numbers::Interval::point(measure))
            || extent.unequal_to.is_some_and(|other| ghost(other) == measure);
        extent.bounds.iter().all(is_within) && !(is_whole && is_excluded)
    }
}

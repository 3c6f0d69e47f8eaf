//! The parts of a witness. Each starts as a hole of some type, and is filled when the program
//! looks at it: with a number, or with a form whose fields are new holes.

use korma_flatcurry::{Literal, QName, Term};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::hash::BuildHasher;

use super::forms::{Forms, Scalar, constructed};
use super::printers::printed;
use crate::heap::{ARGUMENT_ENV, Node, Ref};
use crate::machine::{FIRST_UNKNOWN, Machine};
use crate::typing::TypeId;

pub(super) type HoleId = u32;

/// Holes that play the same part in a witness have the same role: all the conditions of an `If`,
/// say, or the second characters of all names.
pub(super) type Role = u32;

#[derive(Default)]
pub(super) struct Holes {
    holes: Vec<Hole>,
    /// The holes that have a form, in the order of filling.
    filled: Vec<HoleId>,
    /// The holes whose type was open, with that type.
    settled: Vec<(HoleId, TypeId)>,
    /// The characters that give way to a printed value, or to nothing.
    printed: Vec<(HoleId, Option<Printed>)>,
    roles: FxHashMap<Position, Role>,
}

/// A value, and the function that gives its text. Without one, it is written as a term.
#[derive(Clone, Copy)]
pub(super) struct Printed {
    pub value: HoleId,
    pub printer: Option<QName>,
}

#[derive(Clone, Copy)]
pub(super) struct Hole {
    pub ty: TypeId,
    pub node: Ref,
    pub role: Role,
    /// A hash of the way to it, which is the same in all runs.
    pub address: u64,
    /// The hole of which it is a field.
    pub parent: Option<HoleId>,
    /// How many elements of its list come before it.
    offset: u32,
    /// Whether it is the head of a list.
    is_element: bool,
    /// Whether it lies in a value that goes through a printer and a parser.
    is_printed: bool,
    /// An index into the forms of the type, and the first of the consecutive holes of its fields.
    pub form: Option<(u32, HoleId)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Position {
    /// The nth hole that is no field of another, among those of its type.
    Root(TypeId, u32),
    Input,
    Field {
        ty: TypeId,
        form: u32,
        field: u32,
    },
    Element(Role),
    Tail(Role),
}

#[derive(Clone, Copy, Default)]
pub(super) struct HolesMark {
    holes: usize,
    filled: usize,
    settled: usize,
    printed: usize,
}

/// Later elements of a list play the same role as this one.
const LAST_DISTINCT_ELEMENT: u32 = 2;

const PLAIN_CHARS: &str = "abcxyzABCXYZ0123456789 .-_";

impl Holes {
    pub fn get(&self, id: HoleId) -> Hole {
        self.holes[id as usize]
    }

    pub fn mark(&self) -> HolesMark {
        HolesMark {
            holes: self.holes.len(),
            filled: self.filled.len(),
            settled: self.settled.len(),
            printed: self.printed.len(),
        }
    }

    pub fn restore(&mut self, mark: HolesMark) {
        for id in self.filled.drain(mark.filled..) {
            self.holes[id as usize].form = None;
        }
        for (id, open) in self.settled.drain(mark.settled..) {
            self.holes[id as usize].ty = open;
        }
        self.printed.truncate(mark.printed);
        self.holes.truncate(mark.holes);
    }

    /// In the finished call, the text of `value` will stand in place of these characters.
    pub fn print(&mut self, chars: &[HoleId], value: Printed) {
        self.holes[value.value as usize].is_printed = value.printer.is_some();
        let values = std::iter::once(Some(value)).chain(std::iter::repeat(None));
        self.printed.extend(chars.iter().copied().zip(values));
    }

    /// What stands in place of a character, if it gives way.
    pub fn printed_at(&self, char: HoleId) -> Option<Option<Printed>> {
        self.printed.iter().find(|printed| printed.0 == char).map(|printed| printed.1)
    }

    /// Whether it is a field of a value of its own type.
    pub fn is_nested(&self, id: HoleId) -> bool {
        let hole = self.get(id);
        hole.parent.is_some_and(|parent| self.get(parent).ty == hole.ty)
    }

    /// `None` for a character that is the field of another constructor, and for any other element.
    pub fn string_starting_with(&self, forms: &Forms, char: HoleId) -> Option<HoleId> {
        let hole = self.get(char);
        hole.parent.filter(|_| hole.is_element && forms.scalar(hole.ty) == Some(Scalar::Char))
    }

    /// Whether it is a whole string in a printed value. A parser seldom accepts an empty one.
    pub fn is_token(&self, forms: &mut Forms, id: HoleId) -> bool {
        let hole = self.get(id);
        hole.is_printed && hole.ty == forms.typing.types.string() && !self.is_nested(id)
    }

    /// Whether the nearest list with an element that holds one hole also has the other so.
    pub fn are_in_one_list(&self, first: HoleId, second: HoleId) -> bool {
        self.list_around(first) == self.list_around(second)
    }

    /// The first cell of the nearest list that has the hole in an element.
    fn list_around(&self, id: HoleId) -> Option<HoleId> {
        let outwards = |id| std::iter::successors(Some(id), |&id| self.get(id).parent);
        let element = outwards(id).find(|&id| self.get(id).is_element)?;
        outwards(element).skip(1).find(|&cell| self.get(cell).offset == 0)
    }

    pub fn is_hole(&self, node: Ref) -> bool {
        self.holes.binary_search_by_key(&node, |hole| hole.node).is_ok()
    }

    pub fn is_empty(&self) -> bool {
        self.holes.is_empty()
    }

    /// Gives a hole of the open type a real one.
    pub fn settle(&mut self, id: HoleId, ty: TypeId) {
        self.settled.push((id, std::mem::replace(&mut self.holes[id as usize].ty, ty)));
    }

    pub fn add(
        &mut self,
        machine: &mut Machine,
        forms: &Forms,
        ty: TypeId,
        position: Position,
    ) -> HoleId {
        let next = self.roles.len() as Role;
        let role = *self.roles.entry(position).or_insert(next);
        self.add_in_role(machine, forms, ty, role)
    }

    /// Fills a hole with one of the forms of its type, and gives the first of the new holes.
    pub fn fill(
        &mut self,
        machine: &mut Machine,
        forms: &mut Forms,
        id: HoleId,
        index: u32,
    ) -> HoleId {
        let Hole { ty, node, role, address, offset, is_printed, .. } = self.get(id);
        let form = &forms.of(ty)[index as usize];
        let first = self.holes.len() as HoleId;
        let is_cons = form.name == korma_base::prelude!(":");
        for (field, &field_type) in (0..).zip(&form.fields) {
            let child = match (is_cons, field) {
                (true, 0) => self.add(machine, forms, field_type, Position::Element(role)),
                (true, _) if offset >= LAST_DISTINCT_ELEMENT => {
                    self.add_in_role(machine, forms, field_type, role)
                }
                (true, _) => self.add(machine, forms, field_type, Position::Tail(role)),
                _ => {
                    self.add(machine, forms, field_type, Position::Field { ty, form: index, field })
                }
            };
            self.holes[child as usize].parent = Some(id);
            self.holes[child as usize].is_printed = is_printed;
            self.holes[child as usize].address = FxBuildHasher.hash_one((address, index, field));
            self.holes[child as usize].is_element = is_cons && field == 0;
            self.holes[child as usize].offset = if is_cons && field == 1 { offset + 1 } else { 0 };
        }
        let fields = self.holes[first as usize..].iter().map(|hole| hole.node);
        let value = match &form.dictionaries {
            None => machine.construct(form.name, &SmallVec::<[Ref; 8]>::from_iter(fields)),
            Some(dictionaries) => {
                let built = dictionaries.iter().map(|term| machine.build(term, ARGUMENT_ENV));
                let arguments: Vec<Ref> = built.chain(fields).collect();
                machine.call(form.name, &arguments, ARGUMENT_ENV)
            }
        };
        machine.heap.set(node, Node::Link(value));
        self.holes[id as usize].form = Some((index, first));
        self.filled.push(id);
        first
    }

    fn add_in_role(
        &mut self,
        machine: &mut Machine,
        forms: &Forms,
        ty: TypeId,
        role: Role,
    ) -> HoleId {
        let id = self.holes.len() as HoleId;
        let node = machine.add_unknown(id, forms.scalar(ty) == Some(Scalar::Char));
        self.holes.push(Hole {
            ty,
            node,
            role,
            address: role.into(),
            parent: None,
            offset: 0,
            is_element: false,
            is_printed: false,
            form: None,
        });
        id
    }
}

/// The values worth trying for an unknown integer or character, plainest first.
pub(super) fn numbers(
    machine: &Machine,
    unknown: Ref,
    scalar: Scalar,
) -> impl Iterator<Item = i64> {
    let (low, high) = machine.range(unknown);
    let plain = PLAIN_CHARS
        .chars()
        .map(|c| i64::from(u32::from(c)))
        .filter(move |_| scalar == Scalar::Char);
    let nearest = if scalar == Scalar::Char { 0x21 } else { 0 }.clamp(low, high);
    let around =
        (0..).map(move |step: i64| nearest + if step % 2 == 0 { -step / 2 } else { step / 2 + 1 });
    plain.chain(around.take(200)).filter(move |&value| machine.admits(unknown, value))
}

/// Turns holes into terms, with some value for each that is still open.
pub(super) struct Completion<'a, 'p> {
    pub holes: &'a Holes,
    pub machine: &'a Machine<'p>,
    pub forms: &'a mut Forms<'p>,
    /// With 0 the values are the smallest; other numbers give other values.
    pub variant: u32,
}

impl Completion<'_, '_> {
    /// `None` if the hole's type has no values.
    pub fn term(&mut self, id: HoleId) -> Option<Term> {
        let hole = self.holes.get(id);
        let seed = self.variant.wrapping_mul(id.wrapping_add(1).wrapping_mul(0x9e37_79b9)) >> 16;
        if let Some(scalar) = self.forms.scalar(hole.ty) {
            let value = match self.machine.heap.get(hole.node) {
                Node::Int(value) => value,
                Node::Char(code) => code.into(),
                Node::Float(value) => return Some(Term::Lit(Literal::float(value))),
                _ => numbers(self.machine, hole.node, scalar).take(seed as usize % 5 + 1).last()?,
            };
            return literal(scalar, value);
        }
        if hole.form.is_none() && self.holes.is_token(self.forms, id) {
            return Some(Term::string("a"));
        }
        let Some((index, first)) = hole.form else { return self.any(hole.ty, seed) };
        let form = &self.forms.of(hole.ty)[index as usize];
        if let Some(value) = self.holes.printed_at(first).filter(|_| form.fields.len() == 2) {
            let text = value.map_or(Some(String::new()), |it| self.text(it))?;
            return Some(Term::string(&(text + &self.term(first + 1)?.as_string()?)));
        }
        let fields = (first..).take(form.fields.len()).map(|field| self.term(field));
        Some(form.term(fields.collect::<Option<_>>()?))
    }

    /// Replaces the variables that stand for holes in a term of the machine.
    pub fn substitute(&mut self, term: &Term) -> Option<Term> {
        let mut children =
            || term.children().iter().map(|c| self.substitute(c)).collect::<Option<_>>();
        match term {
            Term::Free(number) => self.term(number.checked_sub(FIRST_UNKNOWN)?),
            Term::Constructor(name, _) => Some(constructed(*name, children()?)),
            Term::List(_) => Some(Term::List(children()?)),
            Term::Lit(_) => Some(term.clone()),
            Term::Partial(..) => None,
        }
    }

    fn text(&mut self, Printed { value, printer }: Printed) -> Option<String> {
        let term = self.term(value)?;
        match printer {
            Some(printer) => printed(self.forms.typing.program, printer, term),
            None => Some(term.spelled(&mut |name| name.name.to_string())),
        }
    }

    fn any(&mut self, ty: TypeId, seed: u32) -> Option<Term> {
        match self.forms.scalar(ty) {
            Some(Scalar::Char) => literal(Scalar::Char, i64::from(b'a') + i64::from(seed % 3)),
            Some(scalar) => literal(scalar, (seed % 3).into()),
            None => {
                let forms = self.forms.of(ty);
                let form = forms.get(seed as usize % forms.len().max(1))?;
                let fields =
                    (0..).zip(&form.fields).map(|(n, &field)| self.any(field, seed >> (4 + n % 8)));
                Some(form.term(fields.collect::<Option<_>>()?))
            }
        }
    }
}

fn literal(scalar: Scalar, value: i64) -> Option<Term> {
    Some(Term::Lit(match scalar {
        Scalar::Int => Literal::int(value),
        Scalar::Char => Literal::Char(char::from_u32(u32::try_from(value).ok()?)?),
        Scalar::Float => Literal::float(value as f64),
    }))
}

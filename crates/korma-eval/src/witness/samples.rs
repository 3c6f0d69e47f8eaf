//! Random arguments, from the same forms as those of witnesses.

use korma_base::{prelude, with_deep_stack};
use korma_flatcurry::{Literal, QName, Term};

use super::Witnesses;
use super::entry::Entry;
use super::forms::{Forms, Scalar};
use crate::typing::TypeId;

const CHARS: [char; 24] = [
    'a', 'b', 'a', 'b', 'z', 'A', 'F', 'e', '0', '1', '9', ' ', ' ', '\n', '\t', '-', '.', '=',
    '(', '"', '\'', '\\', '\u{a0}', '\u{3bb}',
];
const FLOATS: [f64; 10] = [0.0, 1.0, -1.0, 0.5, -0.5, 1.5, 2.5, -2.75, 0.001, 1.0e17];
const LARGER_INTEGERS: [i64; 6] = [7, 10, 16, 97, -11, 255];

impl Witnesses<'_> {
    /// Arguments for `operation`, along its FlatCurry type and with its dictionaries, nested about
    /// `depth` deep. `random(n)` gives a number below `n`. `None` if some type has no values.
    pub fn sample(
        &mut self,
        operation: QName,
        depth: u32,
        random: &mut dyn FnMut(usize) -> usize,
    ) -> Option<Vec<Term>> {
        with_deep_stack(|| {
            let usage = Entry::of(&mut self.forms.typing, operation)?.usage;
            let (parameters, _) = self.forms.typing.types.split(usage.ty, usize::MAX);
            let mut arguments = usage.dictionaries;
            for ty in parameters {
                arguments.push(value(&mut self.forms, ty, depth, random)?);
            }
            Some(arguments)
        })
    }
}

fn value(
    forms: &mut Forms,
    ty: TypeId,
    depth: u32,
    random: &mut dyn FnMut(usize) -> usize,
) -> Option<Term> {
    match forms.scalar(ty) {
        Some(Scalar::Int) if random(5) == 0 => {
            Some(Term::int(LARGER_INTEGERS[random(LARGER_INTEGERS.len())]))
        }
        Some(Scalar::Int) => Some(Term::int(random(6) as i64 - 2)),
        Some(Scalar::Char) => Some(Term::Lit(Literal::Char(CHARS[random(CHARS.len())]))),
        Some(Scalar::Float) => Some(Term::Lit(Literal::float(FLOATS[random(FLOATS.len())]))),
        None if forms.typing.types.is(ty, prelude!("[]")) => {
            let element = *forms.typing.types.arguments(ty).first()?;
            let length = if forms.has_values(element) { random(depth as usize + 1) } else { 0 };
            let items = (0..length).map(|_| value(forms, element, depth - 1, random));
            Some(Term::List(items.collect::<Option<_>>()?))
        }
        None => {
            let choices = forms.of(ty);
            let form = choices.get(if depth == 0 { 0 } else { random(choices.len().max(1)) })?;
            let fields =
                form.fields.iter().map(|&f| value(forms, f, depth.saturating_sub(1), random));
            Some(form.term(fields.collect::<Option<_>>()?))
        }
    }
}

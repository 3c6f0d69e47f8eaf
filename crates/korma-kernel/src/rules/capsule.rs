//! Encapsulated search. It stops the failures of the data that it finds. It does not stop what
//! ends the program, nor the failures of the functions that it finds, which are applied outside.

use korma_domain::shapes::{ConstructorId, Form, Head, ShapeId};
use korma_flatcurry::Primitive;

use super::describe::{self, Description, Spot};
use super::{Machine, check, hit};
use crate::store::{CellId, Content, Context, Id, Origin};
use crate::{Failure, Lack, Source};

/// Nothing is assumed of what a search finds, since that depends on what was evaluated before it.
pub fn search(m: &mut Machine, primitive: Primitive, arguments: &[CellId], origin: Origin) {
    let count = if let Primitive::SetFunction(count) = primitive { usize::from(count) } else { 0 };
    let (strategy, own) = arguments.split_at(arguments.len().saturating_sub(count + 1));
    let Some((&searched, outside)) = own.split_first() else { return };
    strategy.iter().chain(outside).for_each(|&argument| check::escape(m, argument));
    if matches!(primitive, Primitive::RewriteAll | Primitive::RewriteSome) {
        return check::escape(m, searched);
    }
    let mut result = searched;
    for &argument in outside {
        let clean = m.store.is_clean(result) && m.store.is_clean(argument);
        result = m.store.heap.cell(Content::Applied(result, argument, origin), clean);
    }
    let mark = m.store.hits.mark();
    m.on_all_branches(|m| check_leaks(m, result, origin, |it| it.escaped || it.aborts()));
    // The results are lazy, so even a `catch` around the search may have ended by then.
    m.store.hits.change_since(mark, |failure| {
        failure.only_aborts |=
            !failure.escaped && matches!(failure.source, Source::Site(_, Lack::Error));
        failure.escaped = true;
    });
}

/// Checks the functions in a value, with all they hold, and those of its other failures that `leak`.
pub fn check_leaks(m: &mut Machine, cell: CellId, origin: Origin, leaks: fn(&Failure) -> bool) {
    if m.store.is_clean(cell) {
        return;
    }
    let mut description = Description::default();
    let shape =
        m.in_capsule(|m| m.aside(|m| describe::cell(m, cell, Spot::result(m), &mut description)));
    let context = description.into_context(&mut m.store, origin);
    check_shape(m, shape, context, leaks);
}

fn check_shape(m: &mut Machine, id: ShapeId, context: Id<Context>, leaks: fn(&Failure) -> bool) {
    if !m.store.shapes.traits(id).partial {
        return;
    }
    let shape = m.store.shapes.get(id);
    for form in &shape.forms {
        match form {
            Form::Node(Head::Data { constructor, .. }, _)
                if *constructor != ConstructorId::DONE =>
            {
                form.parts().for_each(|part| check_shape(m, part, context, leaks));
            }
            Form::List(_) => form.parts().for_each(|part| check_shape(m, part, context, leaks)),
            Form::Folded { rules, .. } if !holds_functions(m, *rules) => {
                check_shape(m, *rules, context, leaks)
            }
            Form::Again(_) => {}
            _ => {
                let whole = m.store.shapes.of(form.clone());
                m.escaping(|m| check::shape(m, whole, context, None));
            }
        }
    }
    for &failure in &shape.failures {
        if leaks(m.store.hits.failure(failure)) {
            hit::fire(m, failure, context);
        }
    }
}

fn holds_functions(m: &Machine, rules: ShapeId) -> bool {
    let is_function = |form: &Form| {
        matches!(form, Form::Function(_) | Form::Node(Head::Closure { .. } | Head::Builder(_), _))
    };
    let mut found = false;
    m.store.shapes.walk(rules, |shape| found |= shape.forms.iter().any(is_function));
    found
}

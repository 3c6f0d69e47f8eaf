//! Finds the printer that undoes a parser of the program's own: `showVersion` for `readVersion`.
//! The two need only seem to fit, since a witness is replayed on the real parser.

use std::ops::ControlFlow;

use korma_base::prelude;
use korma_flatcurry::{Program, QName, Term};

use super::run::LIMITS;
use crate::evaluate::{Goal, explore};
use crate::heap::ROOT_ENV;
use crate::link::shortcut::{joiner, parsed_subject};
use crate::machine::Machine;
use crate::typing::{Head, TypeId, Typing};
use crate::{Limits, Outcome, Script};

#[derive(Clone, Copy)]
pub(super) struct Printer {
    pub name: QName,
    /// Of what it prints.
    pub ty: TypeId,
    /// The constructor in which the parser gives that: `Just`, `Right`, or `(:)` for a list of one.
    pub wrapper: Option<QName>,
}

const VERBS: [&str; 4] = ["show", "pp", "print", "encode"];
/// With so many letters in common, `showXmlDoc` is taken to fit `parseXmlString`.
const FEWEST_COMMON_LETTERS: usize = 3;
const STEPS_FOR_PRINTING: u64 = 100_000;

impl Printer {
    /// It stands in the parser's module, or in one with the same first name.
    pub fn for_parser(typing: &mut Typing, parser: QName) -> Option<Printer> {
        let function = typing.program.function(parser)?;
        let signature = typing.signature(function);
        let (_, result) = typing.types.as_function(signature.ty)?;
        if let Some(name) = joiner(parser) {
            return Printer::fitting(typing, name, result);
        }
        let subject = parsed_subject(function)?;
        let family = |module: &'static str| module.split('.').next();
        let mut candidates = Vec::new();
        for &module in typing.reachable_modules().iter() {
            if family(module.as_str()) == family(parser.module.as_str()) {
                let names = typing.public_functions(module);
                candidates
                    .extend(names.iter().filter_map(|&it| Some((unlikeness(subject, it)?, it))));
            }
        }
        candidates.sort_unstable();
        candidates.into_iter().find_map(|(_, name)| Printer::fitting(typing, name, result))
    }

    fn fitting(typing: &mut Typing, name: QName, result: TypeId) -> Option<Printer> {
        let signature = typing.signature(typing.program.function(name)?);
        let types = &mut typing.types;
        let ((ty, text), string) = (types.as_function(signature.ty)?, types.string());
        (text == string && ty != string && signature.constraints.is_empty()).then_some(())?;
        if ty == result {
            return Some(Printer { name, ty, wrapper: None });
        }
        let wrappers = [
            (prelude!("Maybe"), prelude!("Just")),
            (prelude!("Either"), prelude!("Right")),
            (prelude!("[]"), prelude!(":")),
        ];
        let (_, wrapper) =
            wrappers.into_iter().find(|it| Head::Name(it.0) == types.head(result))?;
        (types.arguments(result).last() == Some(&ty)).then_some(Printer {
            name,
            ty,
            wrapper: Some(wrapper),
        })
    }
}

/// The number of letters in which the subjects differ. `None` unless they start alike.
fn unlikeness(subject: &str, printer: QName) -> Option<usize> {
    let own = VERBS.iter().find_map(|verb| printer.name.as_str().strip_prefix(verb))?;
    let common = own.bytes().zip(subject.bytes()).take_while(|(a, b)| a == b).count();
    (common >= FEWEST_COMMON_LETTERS || own == subject)
        .then(|| own.len() + subject.len() - 2 * common)
}

/// Runs a printer on a machine of its own, since that of the search is in the middle of a run.
/// The text may be one line of an input, so it gets no line end of its own.
pub(super) fn printed(program: &dyn Program, printer: QName, value: Term) -> Option<String> {
    let mut machine = Machine::new(program);
    machine.reset(Limits { steps: STEPS_FOR_PRINTING, ..LIMITS });
    let goal = Goal::new(machine.build(&Term::Partial(printer, vec![value]), ROOT_ENV), false);
    let mut text = None;
    let mut visit = |outcome| {
        if let Outcome::Value(term) = outcome {
            text = term.as_string().map(|it| it.trim_end_matches('\n').to_owned());
        }
        ControlFlow::Break(())
    };
    explore(&mut machine, goal, &mut Script::default(), &mut visit);
    text
}

//! Gets a run past a parser. `read text` gives a new hole, and when the call is completed, `text`
//! becomes the printed value of that hole. The replay shows whether the parser agrees.

use korma_base::prelude;
use korma_flatcurry::Term;

use super::answers::{CONS_FORM, NIL_FORM};
use super::forms::open_type;
use super::holes::Printed;
use super::run::Run;
use crate::machine::{Comparison, Parse, Parser, Relation};
use crate::typing::{TypeId, Typing};

impl Run<'_, '_> {
    pub fn print_value(&mut self, parse: Parse) -> Option<()> {
        let (unknowns, rest) = self.machine.unknown_text(parse.text)?;
        let mut chars: Vec<_> = unknowns.iter().filter_map(|&it| self.hole_at(it)).collect();
        if let Some(mut rest) = rest.and_then(|rest| self.hole_at(rest)) {
            (self.holes.get(rest).ty == self.forms.typing.types.string()).then_some(())?;
            if chars.is_empty() {
                chars.push(self.fill(rest, CONS_FORM));
                rest = chars[0] + 1;
            }
            self.fill(rest, NIL_FORM);
        }
        let printer = match parse.parser {
            Parser::Own { name, .. } => Some(self.forms.printer(name)?),
            _ => None,
        };
        let name = printer.map(|it| it.name);
        let value = match self.holes.printed_at(*chars.first()?) {
            Some(earlier) => earlier.filter(|it| it.printer == name)?.value,
            None => {
                let ty = self.parsed_type(parse.parser)?;
                self.forms.has_values(ty).then_some(())?;
                let value = self.add_root_hole(ty, self.call.arguments.len());
                if let Parser::Natural = parse.parser {
                    let unknown = self.holes.get(value).node;
                    self.machine.assume(
                        Comparison { unknown, relation: Relation::AtLeast, bound: 0 },
                        true,
                    );
                }
                self.holes.print(&chars, Printed { value, printer: name });
                value
            }
        };
        let value = self.holes.get(value).node;
        match printer {
            None => self.machine.supply_parse(value),
            Some(printer) => {
                let result = match printer.wrapper {
                    None => value,
                    Some(name) if name == prelude!(":") => self.machine.heap.list(&[value]),
                    Some(name) => self.machine.construct(name, &[value]),
                };
                self.machine.supply_result(result);
            }
        }
        Some(())
    }

    /// Whether the text has given way to a value already, as that of a file does that is read again.
    pub fn is_printed(&mut self, parse: Parse) -> bool {
        let first = self
            .machine
            .unknown_text(parse.text)
            .and_then(|(chars, _)| self.hole_at(*chars.first()?));
        let earlier = first.and_then(|it| self.holes.printed_at(it)).flatten();
        earlier.is_some_and(|it| {
            it.printer.is_none()
                && self.parsed_type(parse.parser) == Some(self.holes.get(it.value).ty)
        })
    }

    fn parsed_type(&mut self, parser: Parser) -> Option<TypeId> {
        let typing = &mut self.forms.typing;
        match parser {
            Parser::Own { name, .. } => Some(self.forms.printer(name)?.ty),
            Parser::Natural => Some(typing.types.named(prelude!("Int"), &[])),
            Parser::Term => Some(typing.types.named(open_type(), &[])),
            Parser::Reads { dictionary, .. } => {
                let class = dictionary_type(typing, &self.machine.term(dictionary).ok()?)?;
                let class = typing.types.ground(class);
                typing.types.arguments(class).first().copied()
            }
        }
    }
}

/// The data type of an instance's dictionary, given the dictionaries of its context.
fn dictionary_type(typing: &mut Typing, dictionary: &Term) -> Option<TypeId> {
    let Term::Partial(instance, context) = dictionary else { return None };
    let signature = typing.signature(typing.program.function(*instance)?);
    for (&needed, given) in signature.constraints.iter().zip(context) {
        let given = dictionary_type(typing, given)?;
        typing.types.unify(needed, given).then_some(())?;
    }
    typing.types.as_dictionary(signature.ty)
}

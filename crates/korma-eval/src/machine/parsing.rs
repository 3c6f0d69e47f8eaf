//! Parsers whose text is a part of a witness. The search need not find the text of a value: it can
//! choose the value, and print it afterwards.

use korma_flatcurry::QName;

use super::{Control, Demand, Event, Frame, Machine, Step};
use crate::heap::{Env, Node, Ref, Run};
use crate::link::FunctionId;

/// A parser that is about to read characters which are not chosen yet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parse {
    /// In normal form, but for what is unknown.
    pub text: Ref,
    pub parser: Parser,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Parser {
    /// Takes digits, which have been told from other characters already.
    Natural,
    /// Takes a term of any type.
    Term,
    /// The Prelude's `reads`, with its dictionary in normal form.
    Reads { function: Ref, dictionary: Ref },
    /// One of the program's own, `words` or `lines`.
    Own { function: Ref, name: QName },
}

impl Machine<'_> {
    /// The builtin for `reads` during a search. It takes the real one, the dictionary and the text.
    pub(super) fn reads(&mut self, env: Env) -> Step {
        let [function, dictionary, text] = [0, 1, 2].map(|at| self.heap.variable(env, at));
        self.offer_parse(text, Parser::Reads { function, dictionary })?;
        self.apply_to(function, text)
    }

    /// The builtin for any other parser that may have a printer. It takes the real one and the text.
    pub(super) fn parses(&mut self, builtin: FunctionId, env: Env, is_prepared: bool) -> Step {
        let [function, text] = [0, 1].map(|at| self.heap.variable(env, at));
        let [own, caller] = {
            let mut calls = self.calls_to(self.call_of(env));
            [calls.next(), calls.next()]
        };
        let name = own.and_then(|code| self.linker.place(code)).map(|place| place.function);
        // `lines` calls itself for each line, and must not go through the whole text each time.
        match name.filter(|_| caller.is_none_or(|code| self.linker.is_outside_library(code))) {
            Some(name) if is_prepared => self.offer_parse(text, Parser::Own { function, name })?,
            Some(_) => {
                self.push(Frame::Resume(Control::Builtin {
                    function: builtin,
                    env,
                    is_prepared: true,
                }));
                return Ok(Control::Normalize(Run::parameters(env, 1..2), false));
            }
            None => {}
        }
        self.apply_to(function, text)
    }

    /// Stops if nothing but white space is known of the text.
    pub(super) fn offer_parse(&mut self, text: Ref, parser: Parser) -> Result<(), Event> {
        match self.unknown_text(text) {
            Some((unknowns, None)) if unknowns.is_empty() => self.record_blank_text(),
            Some(_) => return Err(Event::Demand(Demand::Parse(Parse { text, parser }))),
            None => {}
        }
        Ok(())
    }

    /// The unknown characters of such a text, and its unknown rest.
    pub fn unknown_text(&mut self, text: Ref) -> Option<(Vec<Ref>, Option<Ref>)> {
        let (items, rest) = self.spine(text, usize::MAX);
        let mut unknowns = Vec::new();
        for item in items {
            let (at, node) = self.heap.follow(item);
            // A comparison may have settled a character, such as the line end before the text.
            let code = match node {
                Node::Unknown { .. } => self.known_integer(at),
                Node::Char(code) => Some(code.into()),
                _ => return None,
            };
            match code {
                Some(0x20 | 0x0a) => {}
                _ if matches!(node, Node::Unknown { .. }) => unknowns.push(at),
                _ => return None,
            }
        }
        let (rest, node) = self.heap.follow(rest);
        let rest = matches!(node, Node::Unknown { .. }).then_some(rest);
        Some((unknowns, rest))
    }

    /// Meets a [`Demand::Parse`] with the value that all of the text stands for.
    pub fn supply_parse(&mut self, value: Ref) {
        let rest = self.heap.list(&[]);
        let pair = self.construct(QName::tuple(2), &[value, rest]);
        let result = self.heap.list(&[pair]);
        self.supply_result(result);
    }

    /// Meets it with the whole result of the parser.
    pub fn supply_result(&mut self, result: Ref) {
        self.state.control = Control::Return(result);
    }

    /// Meets a [`Demand::Parse`] by running the parser. One that is not written in Curry finds
    /// nothing, as it does in most texts.
    pub fn leave_to_parser(&mut self, parse: Parse) {
        self.state.control = match parse.parser {
            Parser::Reads { function, .. } | Parser::Own { function, .. } => {
                let argument: Run = self.heap.add_slots(&[parse.text]);
                self.push(Frame::Apply(argument));
                Control::Force(function)
            }
            Parser::Natural | Parser::Term => Control::Return(self.heap.list(&[])),
        };
    }
}

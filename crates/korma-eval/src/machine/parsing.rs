//! Parsers whose text is a part of a witness. The search need not find the text of a value: it can
//! choose the value, and print it afterwards.

use korma_flatcurry::QName;

use super::{Control, Demand, Event, Frame, Machine, Step};
use crate::heap::{Env, Node, Ref, Run};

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
}

impl Machine<'_> {
    /// The builtin for `reads` during a search. It takes the real one, the dictionary and the text.
    pub(super) fn reads(&mut self, env: Env) -> Step {
        let [function, dictionary, text] = [0, 1, 2].map(|at| self.heap.variable(env, at));
        self.offer_parse(text, Parser::Reads { function, dictionary })?;
        self.apply_to(function, text)
    }

    /// Stops if nothing but white space is known of the text.
    pub(super) fn offer_parse(&mut self, text: Ref, parser: Parser) -> Result<(), Event> {
        match self.unknown_text(text) {
            Some(_) => Err(Event::Demand(Demand::Parse(Parse { text, parser }))),
            None => Ok(()),
        }
    }

    /// The unknown characters of such a text, and its unknown rest. It has one or the other.
    pub fn unknown_text(&mut self, text: Ref) -> Option<(Vec<Ref>, Option<Ref>)> {
        let (items, rest) = self.spine(text, usize::MAX);
        let mut unknowns = Vec::new();
        for item in items {
            match self.heap.follow(item) {
                (at, Node::Unknown { .. }) => unknowns.push(at),
                (_, Node::Char(0x20 | 0x0a)) => {}
                _ => return None,
            }
        }
        let (rest, node) = self.heap.follow(rest);
        let rest = matches!(node, Node::Unknown { .. }).then_some(rest);
        (rest.is_some() || !unknowns.is_empty()).then_some((unknowns, rest))
    }

    /// Meets a [`Demand::Parse`] with the value that all of the text stands for.
    pub fn supply_parse(&mut self, value: Ref) {
        let rest = self.heap.list(&[]);
        let pair = self.construct(QName::tuple(2), &[value, rest]);
        self.state.control = Control::Return(self.heap.list(&[pair]));
    }

    /// Meets a [`Demand::Parse`] by running the parser. One that is not written in Curry finds
    /// nothing, as it does in most texts.
    pub fn leave_to_parser(&mut self, parse: Parse) {
        self.state.control = match parse.parser {
            Parser::Reads { function, .. } => {
                let argument: Run = self.heap.add_slots(&[parse.text]);
                self.push(Frame::Apply(argument));
                Control::Force(function)
            }
            Parser::Natural | Parser::Term => Control::Return(self.heap.list(&[])),
        };
    }
}

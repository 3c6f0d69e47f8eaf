//! The builtins that show, read and compare values.

use std::cmp::Ordering;

use korma_base::{prelude, show_string};
use korma_flatcurry::{Literal, Primitive, QName, Symbol, Term};

use super::{Control, Event, Machine, Parser, Step};
use crate::heap::{Env, Node, ROOT_ENV, Ref};
use crate::link::Reflection;
use crate::reader::Reader;

impl Machine<'_> {
    pub(super) fn show_literal(&mut self, env: Env) -> Step {
        let value = self.heap.variable(env, 0);
        if let Some(open) = self.open_part(value, true)? {
            return self.await_value(open);
        }
        let (_, node) = self.heap.follow(value);
        if let Node::Big(index) = node {
            let words = self.heap.big(index).bits() / 64;
            self.charge(words.saturating_mul(words) / 16)?;
        }
        let text = match self.literal(node) {
            Some(literal) => Term::Lit(literal).to_string(),
            None => show_string(&self.known_text(value)?),
        };
        self.give_string(&text)
    }

    pub(super) fn read_literal(&mut self, primitive: Primitive, env: Env) -> Step {
        let value = self.heap.variable(env, 0);
        if let Some(open) = self.open_part(value, true)? {
            let digits = (i64::from(b'0'), i64::from(b'9'));
            if primitive == Primitive::ReadNat && self.range(open) == digits {
                self.offer_parse(value, Parser::Natural)?;
            }
            return self.await_value(open);
        }
        let text = self.known_text(value)?;
        let mut reader = Reader::new(&text);
        let read = match primitive {
            Primitive::ReadChar => reader.char().map(|c| Term::Lit(Literal::Char(c))),
            Primitive::ReadString => reader.string().map(|string| Term::string(&string)),
            Primitive::ReadNat => reader.natural().map(|value| Term::Lit(Literal::Int(value))),
            _ => reader.float().map(|value| Term::Lit(Literal::float(value))),
        };
        self.give_parse(read, reader.rest())
    }

    pub(super) fn reflect(&mut self, reflection: Reflection, env: Env) -> Step {
        let first = self.heap.variable(env, 0);
        let count = match reflection {
            Reflection::SameVariable | Reflection::SameHandle => 2,
            Reflection::Compare | Reflection::Reads => 2,
            _ => 1,
        };
        let last = self.heap.variable(env, count - 1);
        for argument in [first, last] {
            let (at, node) = self.heap.follow(argument);
            if reflection != Reflection::ShowUnevaluated {
                if !node.is_evaluated() {
                    return self.force_then_retry(at);
                }
                if let Some(open) = self.unknown_needed(reflection, at)? {
                    if reflection == Reflection::Reads && argument == last {
                        self.offer_parse(at, Parser::Term)?;
                    }
                    return self.await_value(open);
                }
            }
        }
        let ((first, node), (last, _)) = (self.heap.follow(first), self.heap.follow(last));
        match reflection {
            Reflection::IsVariable => self.give(Node::bool(node == Node::Free)),
            Reflection::SameVariable => self.give(Node::bool(node == Node::Free && first == last)),
            Reflection::SameHandle => self.give(Node::bool(first == last)),
            Reflection::IsGround => {
                let variable = self.find_within(first, |_, node| node == Node::Free)?;
                self.give(Node::bool(variable.is_none()))
            }
            Reflection::Compare => {
                let pair = self.construct(QName::tuple(2), &[first, last]);
                let pair = self.term(pair)?;
                let name = match self.order(&pair.children()[0], &pair.children()[1]) {
                    Ordering::Less => prelude!("LT"),
                    Ordering::Equal => prelude!("EQ"),
                    Ordering::Greater => prelude!("GT"),
                };
                Ok(Control::Return(self.construct(name, &[])))
            }
            Reflection::Show => {
                let text = show_term(&self.term(first)?);
                self.give_string(&text)
            }
            Reflection::ShowUnevaluated => {
                let text = show_term(&self.term_of_unevaluated(first)?);
                self.give_string(&text)
            }
            Reflection::Reads => self.read_term(first, last),
            Reflection::ConvertTime => self.convert_time(first),
        }
    }

    fn unknown_needed(&mut self, reflection: Reflection, at: Ref) -> Result<Option<Ref>, Event> {
        match reflection {
            Reflection::Compare | Reflection::Show => self.open_part(at, false),
            Reflection::Reads | Reflection::ConvertTime => self.open_part(at, true),
            Reflection::SameHandle => {
                Ok(matches!(self.heap.get(at), Node::Unknown { .. } | Node::Free).then_some(at))
            }
            _ => Ok(None),
        }
    }

    /// A part of a normalized value that is still unknown, or else free, if that matters.
    fn open_part(&mut self, value: Ref, or_free: bool) -> Result<Option<Ref>, Event> {
        self.find_within(value, |_, node| match node {
            Node::Free => or_free,
            Node::Unknown { .. } | Node::Shifted { .. } => true,
            Node::Text { .. } => false,
            _ => !node.is_evaluated(),
        })
    }

    fn read_term(&mut self, modules: Ref, text: Ref) -> Step {
        let modules = self.term(modules)?;
        let modules = modules.children().iter().filter_map(Term::as_string);
        let modules: Vec<Symbol> = modules.map(|module| Symbol::new(&module)).collect();
        let text = self.known_text(text)?;
        let mut reader = Reader::new(&text);
        let read = reader.term(self.linker.program, &modules);
        self.give_parse(read, reader.rest())
    }

    /// Variables come first, and constructors in the order of their declaration.
    fn order(&self, left: &Term, right: &Term) -> Ordering {
        let position = |name| self.linker.program.constructor(name).map(|(_, position)| position);
        let mut pending = vec![(std::slice::from_ref(left), std::slice::from_ref(right))];
        while let Some((lefts, rights)) = pending.pop() {
            let (Some(left), Some(right)) = (lefts.first(), rights.first()) else {
                match lefts.len().cmp(&rights.len()) {
                    Ordering::Equal => continue,
                    order => return order,
                }
            };
            let order = match (left, right) {
                (Term::Free(a), Term::Free(b)) => a.cmp(b),
                (Term::Free(_), _) => Ordering::Less,
                (_, Term::Free(_)) => Ordering::Greater,
                (Term::Lit(Literal::Float(a)), Term::Lit(Literal::Float(b))) => {
                    a.get().total_cmp(&b.get())
                }
                (Term::Lit(a), Term::Lit(b)) => a.cmp(b),
                (Term::Constructor(a, _), Term::Constructor(b, _)) => {
                    position(*a).cmp(&position(*b))
                }
                (Term::Partial(a, _), Term::Partial(b, _)) => a.cmp(b),
                _ => Ordering::Equal,
            };
            if order.is_ne() {
                return order;
            }
            pending.extend([(&lefts[1..], &rights[1..]), (left.children(), right.children())]);
        }
        Ordering::Equal
    }

    fn give_string(&mut self, text: &str) -> Step {
        self.charge(text.len() as u64 / 4)?;
        Ok(Control::Return(self.heap.string(text)))
    }

    /// The result of a `reads`.
    fn give_parse(&mut self, read: Option<Term>, rest: &str) -> Step {
        let pair = |term| Term::Constructor(QName::tuple(2), vec![term, Term::string(rest)]);
        let parses = Term::List(read.map(pair).into_iter().collect());
        Ok(Control::Return(self.build(&parses, ROOT_ENV)))
    }
}

fn show_term(term: &Term) -> String {
    term.spelled_as_argument(&mut |name| name.name.to_string())
}

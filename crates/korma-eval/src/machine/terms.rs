//! From terms to the heap and back, without recursion.

use korma_base::{Symbol, prelude, sym};
use korma_flatcurry::{Literal, QName, Term};
use rustc_hash::FxHashMap;

use super::{Event, Machine};
use crate::heap::{Env, Mode, Node, Ref, Run};
use crate::link::{CONS, Callee, NIL};
use crate::world::{given_reference, scripted_handle};

/// A function value may hold a cyclic structure, so only this many nodes of them are shown.
const SHOWN_CAPTURED_NODES: u32 = 100;

/// The variables of a term that stand for unknown parts of a witness are numbered from here.
pub(crate) const FIRST_UNKNOWN: u32 = 1 << 31;

/// A term of which some children have been read.
struct Unfinished {
    term: Term,
    slots: Run,
    is_captured: bool,
}

impl Machine<'_> {
    /// The functions in `term` count as named in `env`.
    pub fn build(&mut self, term: &Term, env: Env) -> Ref {
        let mut variables = FxHashMap::default();
        let (mut pending, mut built) = (vec![(term, false)], Vec::new());
        while let Some((term, has_children)) = pending.pop() {
            if !has_children && !term.children().is_empty() {
                pending.push((term, true));
                pending.extend(term.children().iter().rev().map(|child| (child, false)));
                continue;
            }
            let first = built.len() - term.children().len();
            let node = match term {
                Term::Lit(literal) => self.add_literal(literal),
                Term::Constructor(name, _) => self.construct(*name, &built[first..]),
                Term::List(_) => self.heap.list(&built[first..]),
                Term::Partial(name, _) => self.call(*name, &built[first..], env),
                Term::Free(number) => {
                    *variables.entry(*number).or_insert_with(|| self.heap.add(Node::Free))
                }
            };
            built.truncate(first);
            built.push(node);
        }
        built[0]
    }

    pub fn construct(&mut self, name: QName, fields: &[Ref]) -> Ref {
        if let (true, &[content]) = (name == scripted_handle(), fields) {
            return self.heap.add(Node::Handle { content, path: content, mode: Mode::Scripted });
        }
        if let (true, &[content]) = (name == given_reference(), fields) {
            return self.heap.add(Node::Reference(content));
        }
        let constructor = self.linker.constructor(name, fields.len());
        self.heap.data(constructor, fields)
    }

    /// An unevaluated call with any number of arguments.
    pub fn call(&mut self, name: QName, arguments: &[Ref], env: Env) -> Ref {
        let function = Node::Thunk(self.linker.reference(name), env);
        let function = self.heap.add(function);
        self.application(function, arguments)
    }

    pub fn application(&mut self, function: Ref, arguments: &[Ref]) -> Ref {
        if arguments.is_empty() {
            return function;
        }
        let arguments = self.heap.add_slots(arguments);
        self.heap.add(Node::Application(function, arguments))
    }

    /// The value at `root`, with `_` for what is not evaluated.
    pub fn term(&mut self, root: Ref) -> Result<Term, Event> {
        self.read_back(root, false)
    }

    /// The start of a value that is not normalized, and so may be cyclic.
    pub(super) fn term_of_unevaluated(&mut self, root: Ref) -> Result<Term, Event> {
        self.read_back(root, true)
    }

    fn read_back(&mut self, root: Ref, is_captured: bool) -> Result<Term, Event> {
        let mut variables = FxHashMap::default();
        let (mut captured_nodes, mut size) = (0, 0);
        let mut open = vec![self.open_term(root, is_captured, &mut variables)];
        while let Some(mut top) = open.pop() {
            if top.slots.len == 0 {
                match open.last_mut().and_then(|parent| parent.term.children_mut()) {
                    Some(siblings) => siblings.push(top.term),
                    None => return Ok(top.term),
                }
                continue;
            }
            size += 1;
            self.charge(1)?;
            self.check_limits(size * size_of::<Term>())?;
            captured_nodes += u32::from(top.is_captured);
            let (child, is_captured) = (self.heap.slot(top.slots.start), top.is_captured);
            top.slots = top.slots.skip(1);
            open.push(top);
            open.push(match is_captured && captured_nodes > SHOWN_CAPTURED_NODES {
                true => Unfinished { term: placeholder("_"), slots: Run::EMPTY, is_captured },
                false => self.open_term(child, is_captured, &mut variables),
            });
        }
        Err(Event::Unsupported(None))
    }

    pub(super) fn literal(&self, node: Node) -> Option<Literal> {
        match node {
            Node::Int(value) => Some(Literal::int(value)),
            Node::Big(index) => Some(Literal::Int(self.heap.big(index).clone())),
            Node::Float(value) => Some(Literal::float(value)),
            Node::Char(code) => Some(Literal::Char(char_of(code))),
            _ => None,
        }
    }

    /// The characters of a normalized string, as far as they are known.
    pub(super) fn known_text(&mut self, string: Ref) -> Result<String, Event> {
        let (items, _) = self.spine(string, usize::MAX);
        self.charge(items.len() as u64 / 4)?;
        let char_at = |&item: &Ref| match self.heap.follow(item).1 {
            Node::Char(code) => char_of(code),
            _ => '_',
        };
        Ok(items.iter().map(char_at).collect())
    }

    /// At most `longest` elements of a list, as far as it is evaluated, and the rest of it.
    pub(super) fn spine(&mut self, mut list: Ref, longest: usize) -> (Vec<Ref>, Ref) {
        let mut items = Vec::new();
        loop {
            match self.heap.follow(list) {
                (at, Node::Text { text, offset }) => self.unfold_text(at, text, offset),
                (_, Node::Data(CONS, fields)) if items.len() < longest && fields.len == 2 => {
                    items.push(self.heap.slot(fields.start));
                    list = self.heap.slot(fields.start + 1);
                }
                (rest, _) => return (items, rest),
            }
        }
    }

    /// The first node of a normalized value that meets `test`.
    pub(super) fn find_within(
        &mut self,
        root: Ref,
        test: impl Fn(Ref, Node) -> bool,
    ) -> Result<Option<Ref>, Event> {
        let mut pending = smallvec::SmallVec::<[Ref; 16]>::from_slice(&[root]);
        while let Some(next) = pending.pop() {
            let (at, node) = self.heap.follow(next);
            if test(at, node) {
                return Ok(Some(at));
            }
            if let Node::Data(_, fields) = node {
                self.charge(1)?;
                pending.extend(self.heap.slots[fields.range()].iter().rev().copied());
            }
        }
        Ok(None)
    }

    fn add_literal(&mut self, literal: &Literal) -> Ref {
        let node = match literal {
            Literal::Int(value) => self.heap.integer(value.clone()),
            Literal::Float(value) => Node::Float(value.get()),
            Literal::Char(c) => Node::Char(u32::from(*c)),
        };
        self.heap.add(node)
    }

    fn open_term(
        &mut self,
        at: Ref,
        mut is_captured: bool,
        variables: &mut FxHashMap<Ref, u32>,
    ) -> Unfinished {
        let (at, node) = self.heap.follow(at);
        let mut slots = Run::EMPTY;
        let term = match node {
            Node::Data(NIL | CONS, _) | Node::Text { .. } => {
                let longest = if is_captured { SHOWN_CAPTURED_NODES as usize } else { usize::MAX };
                let (items, rest) = self.spine(at, longest);
                if matches!(self.heap.follow(rest).1, Node::Data(NIL, _)) {
                    slots = self.heap.add_slots(&items);
                    Term::List(Vec::with_capacity(items.len()))
                } else {
                    slots = self.open_list(&items, rest);
                    Term::Constructor(prelude!(":"), Vec::new())
                }
            }
            Node::Data(constructor, fields) => {
                slots = fields;
                let name = self.linker.constructor_name(constructor);
                Term::Constructor(
                    if constructor == self.open_cons() { prelude!(":") } else { name },
                    Vec::new(),
                )
            }
            Node::Partial { code, .. } => {
                (slots, is_captured) = (self.captured(node), true);
                match self.linker.callee(code) {
                    Some((Callee::Function(id), _)) => {
                        Term::Partial(self.linker.function_name(id), Vec::new())
                    }
                    Some((Callee::Constructor(id), _)) => {
                        Term::Partial(self.linker.constructor_name(id), Vec::new())
                    }
                    None => placeholder("_"),
                }
            }
            Node::Free => {
                let next = variables.len() as u32;
                Term::Free(*variables.entry(at).or_insert(next))
            }
            Node::Unknown { id, .. } => Term::Free(FIRST_UNKNOWN + id),
            Node::Action(..) => placeholder("action"),
            Node::Reference(_) => placeholder("reference"),
            Node::Handle { .. } => placeholder("handle"),
            _ => self.literal(node).map_or_else(|| placeholder("_"), Term::Lit),
        };
        Unfinished { term, slots, is_captured }
    }

    /// The fields of a list that does not end in `[]`. Its other cells are copied under another
    /// constructor, so that the end is not sought again from each of them.
    fn open_list(&mut self, items: &[Ref], end: Ref) -> Run {
        let Some((&first, others)) = items.split_first() else { return Run::EMPTY };
        let cons = self.open_cons();
        let rest = others.iter().rev().fold(end, |tail, &item| self.heap.data(cons, &[item, tail]));
        self.heap.add_slots(&[first, rest])
    }

    fn open_cons(&mut self) -> u32 {
        self.linker.constructor(prelude!("<open list>"), 2)
    }
}

/// Curry's characters include the surrogates, which Rust's do not.
pub(super) fn char_of(code: u32) -> char {
    char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
}

fn placeholder(name: &str) -> Term {
    Term::Partial(QName::new(sym!("Prelude"), Symbol::new(name)), Vec::new())
}

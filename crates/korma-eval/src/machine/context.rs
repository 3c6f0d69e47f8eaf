//! What the machine is about to do with a value that it demands. The search for witnesses steers
//! by this; no result depends on it.

use korma_base::sym;
use korma_flatcurry::Primitive;

use super::{Control, Frame, Machine};
use crate::heap::{ARGUMENT_ENV, Env, Node, Ref};
use crate::link::{Action, Builtin, CodeId, NIL};

const NEARBY_FRAMES: usize = 12;
const NEARBY_CALLS: usize = 12;
const LONGEST_COMPARED_STRING: usize = 40;

/// As much of a string as is known.
pub(crate) struct KnownString {
    /// It is not empty.
    pub start: Vec<u32>,
    pub is_whole: bool,
}

impl Machine<'_> {
    /// The code that the machine is at, and then the nearest cases that wait for its value.
    pub fn waiting_codes(&self) -> impl Iterator<Item = (CodeId, Env)> {
        let present = match self.state.control {
            Control::Eval(code, env) => Some((code, env)),
            Control::Builtin { env, .. } | Control::Perform { env, .. } => Some(self.call_of(env)),
            _ => None,
        };
        let cases = self.stack().take(NEARBY_FRAMES).filter_map(|frame| match frame {
            Frame::Case(code, env) => Some((code, env)),
            _ => None,
        });
        present.into_iter().chain(cases)
    }

    /// The nearest call outside the library that led to some code, or else that code.
    pub fn origin(&self, start: (CodeId, Env)) -> CodeId {
        let caller = |&(_, env): &(CodeId, Env)| (env > ARGUMENT_ENV).then(|| self.call_of(env));
        let calls = std::iter::successors(Some(start), caller).take(NEARBY_CALLS);
        let is_outside = |code: &CodeId| self.linker.is_outside_library(*code);
        calls.map(|(code, _)| code).find(is_outside).unwrap_or(start.0)
    }

    /// Some code, and then the calls that led to it.
    pub fn calls_to(&self, start: (CodeId, Env)) -> impl Iterator<Item = CodeId> {
        let inside = |call: &(CodeId, Env)| call.1 > ARGUMENT_ENV;
        let caller = move |&(_, env): &(CodeId, Env)| Some(self.call_of(env)).filter(inside);
        std::iter::successors(Some(start).filter(inside), caller).map(|(code, _)| code)
    }

    /// The case that gets the value which the machine is about to compute.
    pub fn waiting_case(&self) -> Option<u32> {
        let mut frames = self.stack().take(NEARBY_FRAMES);
        match frames.find(|frame| !matches!(frame, Frame::Update(_)))? {
            Frame::Case(code, _) if self.is_returning() || self.is_comparing() => {
                self.linker.case_at(code)
            }
            _ => None,
        }
    }

    /// Whether the machine is about to read a character of a line, or one that must be there.
    pub fn is_reading_char(&self) -> bool {
        let Control::Perform { function, env, .. } = self.state.control else { return false };
        let reads_line =
            |code| self.linker.place(code).is_some_and(|it| it.function.name == sym!("hGetLine"));
        match self.linker.builtin(function) {
            Some(Builtin::Action(Action::GetChar)) => true,
            Some(Builtin::Action(Action::IsAtEnd)) => {
                self.calls_to(self.call_of(env)).take(NEARBY_CALLS).any(reads_line)
            }
            _ => false,
        }
    }

    pub fn is_dividing(&self) -> bool {
        self.primitive().is_some_and(super::numbers::divides)
    }

    pub fn is_multiplicative(&self) -> bool {
        self.is_dividing() || self.primitive() == Some(Primitive::MultiplyInt)
    }

    /// The characters of a known string that a nearby comparison of lists has as an operand.
    pub fn compared_string(&mut self) -> Option<KnownString> {
        self.compared_lists()?.into_iter().find_map(|list| self.peek_at_string(list))
    }

    /// The operands of a nearby comparison of lists.
    pub(super) fn compared_lists(&self) -> Option<[Ref; 2]> {
        let caller = |&(_, env): &(CodeId, Env)| (env > ARGUMENT_ENV).then(|| self.call_of(env));
        let callers = |at| std::iter::successors(Some(at), caller).take(2);
        let (arity, env) = self
            .waiting_codes()
            .flat_map(callers)
            .find_map(|(code, env)| Some((self.linker.comparing_arity(code)?, env)))?;
        let first = arity.checked_sub(2)?;
        Some([first, first + 1].map(|slot| self.heap.variable(env, slot)))
    }

    /// Whether `==` on lists is about to match one of its operands.
    pub fn is_testing_equality(&self) -> bool {
        let is_test =
            matches!(self.top(), Frame::Case(code, _) if self.linker.tests_equality(code));
        is_test && self.is_returning() && !self.is_encapsulated()
    }

    /// The case that gets the result of that test.
    pub fn case_after_test(&self) -> Option<u32> {
        let mut frames = self.stack().skip(1).take(NEARBY_FRAMES);
        match frames.find(|frame| !matches!(frame, Frame::Update(_)))? {
            Frame::Case(code, _) => self.linker.case_at(code),
            _ => None,
        }
    }

    /// Ends that test with `False`. Its cases are in tail position, so this is a return.
    pub fn answer_unequal(&mut self) {
        self.pop();
        self.state.control = Control::Return(self.heap.add(Node::bool(false)));
    }

    /// Tells apart the uses of a function: the first call, from outside the library, that led to
    /// some code from outside the function that holds its [origin](Machine::origin).
    pub fn caller_of_origin(&self, start: (CodeId, Env)) -> Option<CodeId> {
        let function = |code| self.linker.place(code).map(|place| place.function);
        let calls = self.calls_to(start).take(4 * NEARBY_CALLS);
        let mut outside = calls.filter(|&code| self.linker.is_outside_library(code));
        let own = function(outside.next()?);
        outside.find(|&code| function(code) != own)
    }

    /// Evaluates the start of a string, and takes that back.
    fn peek_at_string(&mut self, list: Ref) -> Option<KnownString> {
        let (_, rest) = self.spine(list, LONGEST_COMPARED_STRING);
        if !matches!(self.heap.follow(rest).1, Node::Thunk(..)) {
            return self.known_string(list);
        }
        let (before, trace) = (self.checkpoint(), std::mem::take(&mut self.trace));
        self.aim_at_value(list);
        self.run();
        let string = self.known_string(list);
        self.rewind(&before);
        self.trace = trace;
        string
    }

    /// As far as it is known.
    pub fn known_string(&mut self, list: Ref) -> Option<KnownString> {
        let (items, rest) = self.spine(list, LONGEST_COMPARED_STRING);
        let code_of = |&item: &Ref| match self.heap.follow(item).1 {
            Node::Char(code) => Some(code),
            _ => None,
        };
        let start: Vec<u32> = items.iter().map_while(code_of).collect();
        let is_whole =
            start.len() == items.len() && matches!(self.heap.follow(rest).1, Node::Data(NIL, _));
        (!start.is_empty()).then_some(KnownString { start, is_whole })
    }

    pub(super) fn call_of(&self, env: Env) -> (CodeId, Env) {
        (self.heap.slot(env + 1), self.heap.slot(env))
    }

    fn is_returning(&self) -> bool {
        matches!(self.state.control, Control::Return(_))
    }

    fn is_comparing(&self) -> bool {
        use Primitive::{EqChar, EqInt, LessEqChar, LessEqInt};
        matches!(self.primitive(), Some(EqInt | EqChar | LessEqInt | LessEqChar))
    }

    pub fn primitive(&self) -> Option<Primitive> {
        let Control::Builtin { function, .. } = self.state.control else { return None };
        match self.linker.builtin(function)? {
            Builtin::Primitive(primitive, _) => Some(primitive),
            _ => None,
        }
    }
}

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

    /// The nearest call outside the Prelude that led to some code, or else that code.
    pub fn origin(&self, start: (CodeId, Env)) -> CodeId {
        let caller = |&(_, env): &(CodeId, Env)| (env > ARGUMENT_ENV).then(|| self.call_of(env));
        let calls = std::iter::successors(Some(start), caller).take(NEARBY_CALLS);
        let is_outside = |code: &CodeId| {
            self.linker.place(*code).is_some_and(|place| place.function.module != sym!("Prelude"))
        };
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

    /// Whether the machine is about to read a character, and raises an error if there is none.
    pub fn is_reading_char(&self) -> bool {
        matches!(self.state.control, Control::Perform { function, .. }
            if self.linker.builtin(function) == Some(Builtin::Action(Action::GetChar)))
    }

    pub fn is_dividing(&self) -> bool {
        self.primitive().is_some_and(super::numbers::divides)
    }

    pub fn is_multiplicative(&self) -> bool {
        self.is_dividing() || self.primitive() == Some(Primitive::MultiplyInt)
    }

    /// The characters of a known string that a comparison of lists has as its other operand.
    pub fn compared_string(&mut self) -> Option<Vec<u32>> {
        let Frame::Case(code, env) = self.top() else { return None };
        let function = self.linker.place(code)?.function;
        let name = function.name.as_str();
        (matches!(name, "eqString" | "isPrefixOf") || name.starts_with("_impl#==#Prelude.Eq#[]"))
            .then_some(())?;
        let function = self.linker.function(function);
        let last = self.linker.body(function).arity().checked_sub(1)?;
        (last.saturating_sub(1)..=last)
            .find_map(|slot| self.known_string(self.heap.variable(env, slot)))
    }

    fn known_string(&mut self, list: Ref) -> Option<Vec<u32>> {
        let (items, rest) = self.spine(list, LONGEST_COMPARED_STRING);
        (!items.is_empty() && matches!(self.heap.follow(rest).1, Node::Data(NIL, _)))
            .then_some(())?;
        let code_of = |&item: &Ref| match self.heap.follow(item).1 {
            Node::Char(code) => Some(code),
            _ => None,
        };
        items.iter().map(code_of).collect()
    }

    fn call_of(&self, env: Env) -> (CodeId, Env) {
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

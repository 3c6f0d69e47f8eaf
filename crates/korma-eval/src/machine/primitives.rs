//! Calls of builtins, and the primitives that control evaluation.

use korma_flatcurry::Primitive;

use super::{Control, Event, Frame, Machine, Step, Trouble};
use crate::Why;
use crate::heap::{Env, Node, Ref, Run};
use crate::link::{Body, Builtin, FALSE, FunctionId, TRUE, UNIT};

impl Machine<'_> {
    pub(super) fn call_builtin(
        &mut self,
        function: FunctionId,
        env: Env,
        is_prepared: bool,
    ) -> Step {
        let Body::Builtin { arity, builtin } = self.linker.body(function) else {
            return Err(Event::Unsupported(Some(function)));
        };
        if !is_prepared && let Some(normalized) = normalized_parameters(builtin, arity) {
            self.push(Frame::Resume(Control::Builtin { function, env, is_prepared: true }));
            return Ok(Control::Normalize(
                Run::parameters(env, normalized),
                builtin == Builtin::Reads,
            ));
        }
        match builtin {
            Builtin::Primitive(Primitive::ConcurrentAnd, _) if !is_prepared => {
                self.push(Frame::Resume(Control::Builtin { function, env, is_prepared: true }));
                self.push(Frame::Conjunct(self.heap.variable(env, 1)));
                Ok(Control::Force(self.heap.variable(env, 0)))
            }
            Builtin::Primitive(Primitive::SpawnConstraint, _) if !is_prepared => {
                let check = Control::Builtin { function, env, is_prepared: true };
                self.spawn(check, Control::Force(self.heap.variable(env, 1)))
            }
            Builtin::Primitive(primitive, is_swapped) => {
                self.call_primitive(primitive, is_swapped, env, arity)
            }
            Builtin::Reflection(reflection) => self.reflect(reflection, env),
            Builtin::Action(_) => self.give(Node::Action(function, env)),
            Builtin::Stream(stream) => Ok(Control::Return(stream as Ref)),
            Builtin::Global => self.global(function, env),
            Builtin::Reads => self.reads(env),
            Builtin::Parses => self.parses(function, env, is_prepared),
        }
    }

    pub(super) fn await_ground(&mut self, node: Ref) -> Step {
        match self.find_within(node, |_, node| node == Node::Free)? {
            Some(variable) => self.wait_for(variable),
            None => self.give(Node::constant(UNIT)),
        }
    }

    fn call_primitive(
        &mut self,
        primitive: Primitive,
        is_swapped: bool,
        env: Env,
        arity: u32,
    ) -> Step {
        use Primitive as P;
        let argument = |position| self.heap.variable(env, position);
        match primitive {
            P::Apply | P::ApplyNormal => self.apply_to(argument(0), argument(1)),
            P::ApplyStrict => match self.heap.follow(argument(1)) {
                (at, node) if node.is_evaluated() => self.apply_to(argument(0), at),
                (at, _) => self.force_then_retry(at),
            },
            P::ApplyGround => {
                let (function, value) = (argument(0), argument(1));
                self.push(Frame::Apply(Run::parameters(env, 1..2)));
                self.push(Frame::Resume(Control::Force(function)));
                Ok(Control::AwaitGround(value))
            }
            P::EnsureNotFree => match self.heap.follow(argument(0)) {
                (at, node) if node.is_evaluated() && node != Node::Free => Ok(Control::Return(at)),
                (at, _) => self.await_value(at),
            },
            P::IfVar => match self.heap.follow(argument(0)).1 {
                Node::Free => Ok(Control::Force(argument(1))),
                _ => Ok(Control::Force(argument(2))),
            },
            P::Cond => self.condition(env, Control::Force(argument(1))),
            P::SpawnConstraint => self.condition(env, Control::Return(argument(0))),
            P::ConcurrentAnd => match self.heap.follow(argument(0)) {
                (_, Node::Data(TRUE, _)) => Ok(Control::Force(argument(1))),
                (at, Node::Data(..)) => Ok(Control::Return(at)),
                (at, _) => self.await_value(at),
            },
            P::Failed => self.fail_at_call(Why::Failed, env),
            P::Error => {
                let message = self.known_text(argument(0))?;
                Ok(self.raise_at_call(Trouble::Error(message), env))
            }
            P::Unify => self.begin_unification(env, arity, false),
            P::UnifyLazy => self.begin_unification(env, arity, true),
            P::UnsafePerformIo => {
                let action = argument(0);
                self.push(Frame::Force);
                self.push(Frame::Perform);
                Ok(Control::Force(action))
            }
            P::AllValues | P::OneValue | P::RewriteAll | P::RewriteSome | P::SomeSearchTree => {
                self.encapsulate(primitive, env)
            }
            P::ShowChar | P::ShowString | P::ShowInt | P::ShowFloat => self.show_literal(env),
            P::ReadChar | P::ReadString | P::ReadNat | P::ReadFloat => {
                self.read_literal(primitive, env)
            }
            _ if arity == 1 => self.unary(primitive, env),
            _ => self.binary(primitive, is_swapped, env),
        }
    }

    /// Goes on with `next` if the first argument is `True`, or a variable, which it binds.
    fn condition(&mut self, env: Env, next: Control) -> Step {
        match self.heap.follow(self.heap.variable(env, 0)) {
            (_, Node::Data(TRUE, _)) => Ok(next),
            (_, Node::Data(FALSE, _)) => self.fail_at_call(Why::Failed, env),
            (at, Node::Free) => {
                self.heap.set(at, Node::bool(true));
                Ok(next)
            }
            (at, _) => self.await_value(at),
        }
    }
}

/// The parameters that a builtin needs in normal form.
#[inline]
fn normalized_parameters(builtin: Builtin, arity: u32) -> Option<std::ops::Range<u32>> {
    use crate::link::Reflection as R;
    use Primitive as P;
    match builtin {
        Builtin::Primitive(P::ApplyNormal | P::ApplyGround, _) => Some(1..2),
        Builtin::Primitive(
            P::Error | P::ShowChar | P::ShowString | P::ShowInt | P::ShowFloat,
            _,
        )
        | Builtin::Primitive(P::ReadChar | P::ReadString | P::ReadNat | P::ReadFloat, _)
        | Builtin::Global => Some(0..1),
        Builtin::Reflection(R::IsGround | R::Compare | R::Show | R::Reads | R::ConvertTime) => {
            Some(0..arity)
        }
        Builtin::Reads => Some(1..3),

        _ => None,
    }
}

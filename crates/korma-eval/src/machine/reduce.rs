//! The steps of lazy evaluation: expressions, thunks, applications and normal forms.

use super::{Control, Event, Frame, Machine, Step};
use crate::Why;
use crate::heap::{ENV_HEADER, Env, Node, Ref, Run};
use crate::link::{Body, CONS, Callee, Code, CodeId, ConstructorId, FunctionId, NIL, UNIT};

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn step(&mut self, control: Control) -> Step {
        match control {
            Control::Eval(code, env) => self.eval(code, env),
            Control::Force(node) => self.force(node),
            Control::Return(value) => self.deliver(value),
            Control::Normalize(slots, into_functions) => self.normalize(slots, into_functions),
            Control::Unify { left, right, is_lazy } => self.unify(left, right, is_lazy),
            Control::Bind(variable, value) => self.bind(variable, value),
            Control::Builtin { function, env, is_prepared } => {
                self.call_builtin(function, env, is_prepared)
            }
            Control::Perform { function, env, is_prepared } => {
                self.perform(function, env, is_prepared)
            }
            Control::AwaitGround(node) => self.await_ground(node),
            Control::Raise(fault) => self.unwind(fault),
            Control::Halt => Err(Event::Suspended),
        }
    }

    /// Applies `function` to one argument.
    pub(super) fn apply_to(&mut self, function: Ref, argument: Ref) -> Step {
        let arguments = self.heap.add_slots(&[argument]);
        self.push(Frame::Apply(arguments));
        Ok(Control::Force(function))
    }

    /// The arguments that a function value or an action already has.
    pub(super) fn captured(&mut self, node: Node) -> Run {
        match node {
            Node::Partial { start, len, .. } => Run { start, len: len.into() },
            Node::Action(function, env) => {
                Run::parameters(env, 0..self.linker.body(function).arity())
            }
            _ => Run::EMPTY,
        }
    }

    #[inline(always)]
    fn eval(&mut self, code: CodeId, env: Env) -> Step {
        match self.linker.codes[code as usize] {
            Code::Var(slot) => self.force(self.heap.variable(env, slot)),
            Code::Constant(node) => {
                let node = self.heap.add(node);
                self.force(node)
            }
            Code::Integer(index) => {
                let node = self.heap.integer(self.linker.integers[index as usize].clone());
                self.give(node)
            }
            Code::List(items) => {
                self.charge(items.len.into())?;
                let items = self.delay_all(items, env);
                let items = self.heap.slots[items.range()].to_vec();
                Ok(Control::Return(self.heap.list(&items)))
            }
            Code::Call(function, arguments) => {
                let called = self.heap.add_slots(&[env, code]).start;
                self.delay_all(arguments, env);
                self.enter(function, called, arguments.len)
            }
            Code::Construct(constructor, fields) => {
                let fields = self.delay_all(fields, env);
                self.give_data(constructor, fields)
            }
            Code::Partial { arguments, .. } => {
                let arguments = self.delay_all(arguments, env);
                self.give_partial(code, env, arguments)
            }
            Code::Apply(function, arguments) => {
                let arguments = self.delay_all(arguments, env);
                self.push(Frame::Apply(arguments));
                Ok(Control::Eval(function, env))
            }
            Code::Method { call, dictionary, field } => {
                Ok(self.select_method(dictionary, field, env).unwrap_or(Control::Eval(call, env)))
            }
            Code::Let { first_slot, values, body } => {
                for (slot, operand) in (first_slot..).zip(values.range()) {
                    let thunk = self.heap.add(Node::Thunk(self.linker.operands[operand], env));
                    self.heap.slots[(env + ENV_HEADER + slot) as usize] = thunk;
                }
                Ok(Control::Eval(body, env))
            }
            Code::Free { slots, body } => {
                for slot in slots.range() {
                    self.heap.slots[(env + ENV_HEADER) as usize + slot] = self.heap.add(Node::Free);
                }
                Ok(Control::Eval(body, env))
            }
            Code::Or(..) => self.offer_choice(2),
            Code::Case(scrutinee, case) => {
                if let Code::Var(slot) = self.linker.codes[scrutinee as usize] {
                    match self.heap.follow(self.heap.variable(env, slot)) {
                        (at, Node::Data(constructor, fields)) => {
                            return self.select(code, case, env, at, constructor, fields);
                        }
                        (at, Node::Thunk(delayed, its_env)) => {
                            self.push(Frame::Case(code, env));
                            self.begin_update(at);
                            return Ok(Control::Eval(delayed, its_env));
                        }
                        _ => {}
                    }
                }
                self.push(Frame::Case(code, env));
                Ok(Control::Eval(scrutinee, env))
            }
            Code::Assumed(_) if self.is_sealed => Err(Event::Unsupported(None)),
            Code::Assumed(body) => Ok(Control::Eval(body, env)),
            Code::Shortcut { short, long } => {
                Ok(Control::Eval(if self.takes_shortcuts { short } else { long }, env))
            }
            Code::Doom(body) => {
                if self.takes_shortcuts {
                    self.record_doom(env);
                }
                Ok(Control::Eval(body, env))
            }
            Code::Failed => self.fail(Why::Failed, code, env),
        }
    }

    /// Goes straight to the field of an instance's dictionary, if the instance is at hand.
    #[inline]
    fn select_method(&mut self, dictionary: CodeId, field: u32, env: Env) -> Option<Control> {
        let (instance, named_in, held) = match self.linker.codes[dictionary as usize] {
            Code::Partial { arguments, .. } => (dictionary, env, self.delay_all(arguments, env)),
            Code::Var(slot) => match self.heap.follow(self.heap.variable(env, slot)).1 {
                Node::Partial { code, env, start, len } => {
                    (code, env, Run { start, len: len.into() })
                }
                _ => return None,
            },
            _ => return None,
        };
        let (code, slots) = self.linker.field_of_instance(instance, held.len, field)?;
        let unit = self.heap.add(Node::constant(UNIT));
        let called = self.heap.add_slots(&[named_in, instance]).start;
        self.heap.copy_slots(held);
        self.heap.slots.resize((called + ENV_HEADER + slots) as usize, unit);
        Some(Control::Eval(code, called))
    }

    /// Puts the values of some operands, unevaluated, into new slots.
    #[inline(always)]
    fn delay_all(&mut self, operands: Run, env: Env) -> Run {
        let start = self.heap.slots.len() as u32;
        for &code in &self.linker.operands[operands.range()] {
            let node = match self.linker.codes[code as usize] {
                Code::Var(slot) => self.heap.variable(env, slot),
                Code::Constant(node) => self.heap.add(node),
                Code::Partial { arguments: Run { len: 0, .. }, .. } => {
                    self.heap.add(Node::Partial { code, env, start: 0, len: 0 })
                }
                _ => self.heap.add(Node::Thunk(code, env)),
            };
            self.heap.slots.push(node);
        }
        Run { start, len: operands.len }
    }

    /// `env` is the last environment, and holds `count` arguments so far.
    #[inline(always)]
    fn enter(&mut self, function: FunctionId, env: Env, count: u32) -> Step {
        match self.linker.body(function) {
            Body::Rule { arity, slots, code, .. } if arity == count => {
                self.heap.slots.extend(std::iter::repeat_n(0, (slots - count) as usize));
                Ok(Control::Eval(code, env))
            }
            Body::Builtin { arity, .. } if arity == count => {
                Ok(Control::Builtin { function, env, is_prepared: false })
            }
            _ => Err(Event::Unsupported(Some(function))),
        }
    }

    #[inline(always)]
    fn give_data(&mut self, constructor: ConstructorId, fields: Run) -> Step {
        let done = Control::Return(self.heap.add(Node::Data(constructor, fields)));
        if fields.len != 1 || !self.linker.is_newtype(constructor) {
            return Ok(done);
        }
        self.push(Frame::Resume(done));
        Ok(Control::Force(self.heap.slot(fields.start)))
    }

    fn give_partial(&mut self, code: CodeId, env: Env, arguments: Run) -> Step {
        let len = u16::try_from(arguments.len).map_err(|_| Event::Unsupported(None))?;
        self.give(Node::Partial { code, env, start: arguments.start, len })
    }

    #[inline(always)]
    fn force(&mut self, mut at: Ref) -> Step {
        loop {
            return match self.heap.get(at) {
                Node::Matched(_) if self.is_matching() => Ok(Control::Return(at)),
                Node::Link(next) | Node::Matched(next) => {
                    at = next;
                    continue;
                }
                Node::Thunk(code, env) => {
                    self.begin_update(at);
                    Ok(Control::Eval(code, env))
                }
                Node::Application(function, arguments) => {
                    self.begin_update(at);
                    self.push(Frame::Apply(arguments));
                    Ok(Control::Force(function))
                }
                Node::Text { text, offset } => {
                    self.unfold_text(at, text, offset);
                    Ok(Control::Return(at))
                }
                Node::Input(position) => {
                    self.state.control = Control::Force(at);
                    Err(Event::Read(at, position))
                }
                Node::Running => self.wait_for(at),
                Node::Raised(fault) => Ok(Control::Raise(fault)),
                _ => Ok(Control::Return(at)),
            };
        }
    }

    #[inline(always)]
    fn begin_update(&mut self, thunk: Ref) {
        // Its value will be that of the thunk below, so a loop through `seq` needs no stack.
        if let Frame::Update(outer) = self.top() {
            return self.heap.set(thunk, Node::Link(outer));
        }
        self.heap.set(thunk, Node::Running);
        self.push(Frame::Update(thunk));
    }

    pub(super) fn unfold_text(&mut self, at: Ref, text: u32, offset: u32) {
        let node = match self.linker.texts[text as usize][offset as usize..].chars().next() {
            Some(c) => {
                let head = self.heap.add(Node::Char(c.into()));
                let tail = self.heap.add(Node::Text { text, offset: offset + c.len_utf8() as u32 });
                Node::Data(CONS, self.heap.add_slots(&[head, tail]))
            }
            None => Node::constant(NIL),
        };
        self.heap.set(at, node);
    }

    #[inline(always)]
    fn deliver(&mut self, value: Ref) -> Step {
        let mut frame = self.top();
        while let Frame::Update(thunk) = frame {
            let node = self.heap.get(value);
            self.heap.set(thunk, if node.is_constant() { node } else { Node::Link(value) });
            self.pop();
            frame = self.top();
        }
        match frame {
            Frame::Case(code, env) => self.inspect(code, env, value),
            Frame::Apply(arguments) => self.apply(value, arguments),
            Frame::Resume(control) => {
                self.pop();
                Ok(control)
            }
            _ => self.deliver_to_rare_frame(frame, value),
        }
    }

    fn deliver_to_rare_frame(&mut self, frame: Frame, value: Ref) -> Step {
        match frame {
            Frame::Perform => match self.heap.follow(value) {
                (_, Node::Action(function, env)) => {
                    self.pop();
                    Ok(Control::Perform { function, env, is_prepared: false })
                }
                (at, _) => self.await_value(at),
            },
            Frame::Bind(function) => {
                self.pop();
                self.push(Frame::Perform);
                self.apply_to(function, value)
            }
            Frame::Catch(_) => {
                self.pop();
                self.state.catching = self.state.catching.saturating_sub(1);
                Ok(Control::Return(value))
            }
            Frame::Force => {
                self.pop();
                Ok(Control::Force(value))
            }
            Frame::Conjunct(other) => {
                self.pop();
                Ok(Control::Force(other))
            }
            Frame::Solved(outer) => {
                self.pop();
                self.finish_unification(outer)
            }
            Frame::Collect => self.collect(),
            Frame::EndThread => self.switch_thread(),
            _ => self.let_woken_thread_run().ok_or(Event::Done(value)),
        }
    }

    #[inline(always)]
    fn apply(&mut self, function: Ref, arguments: Run) -> Step {
        let (at, node) = self.heap.follow(function);
        let Node::Partial { code, env, start, len } = node else { return self.await_value(at) };
        let (callee, arity) = self.linker.callee(code).ok_or(Event::Unsupported(None))?;
        let held = Run { start, len: len.into() };
        let taken = arguments.len.min(arity.saturating_sub(held.len));
        self.pop();
        if taken < arguments.len {
            self.push(Frame::Apply(arguments.skip(taken)));
        }
        let called = self.heap.add_slots(&[env, code]).start;
        self.heap.copy_slots(held);
        self.heap.copy_slots(arguments.take(taken));
        let all = Run::parameters(called, 0..held.len + taken);
        match callee {
            _ if all.len < arity => self.give_partial(code, env, all),
            Callee::Function(function) => self.enter(function, called, all.len),
            Callee::Constructor(constructor) => self.give_data(constructor, all),
        }
    }

    /// The last field takes no frame, so the stack stays flat along a list.
    fn normalize(&mut self, slots: Run, into_functions: bool) -> Step {
        if slots.len == 0 {
            return self.give(Node::constant(UNIT));
        }
        let (at, node) = self.heap.follow(self.heap.slot(slots.start));
        let fields = match node {
            Node::Data(_, fields) => fields,
            Node::Text { .. } => Run::EMPTY,
            _ if !node.is_evaluated() => return self.force_then_retry(at),
            _ if into_functions => self.captured(node),
            _ => Run::EMPTY,
        };
        let rest = Control::Normalize(slots.skip(1), into_functions);
        if fields.len == 0 {
            return Ok(rest);
        }
        if slots.len > 1 {
            self.push(Frame::Resume(rest));
        }
        Ok(Control::Normalize(fields, into_functions))
    }
}

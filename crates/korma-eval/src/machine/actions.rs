//! I/O actions. Only the standard streams and questions reach the world: what a program writes to
//! a file or to the environment is kept here, as the answer to later questions.

use korma_base::{prelude, sym};
use korma_flatcurry::{QName, Symbol, Term, Type, is_library};

use super::terms::char_of;
use super::{Control, Demand, Event, Frame, Machine, Step, Trouble};
use crate::Question;
use crate::heap::{Env, Mode, Node, ROOT_ENV, Ref, Run};
use crate::link::{Action, Body, Builtin, CONS, FunctionId, NIL, Stream, UNIT};

/// A question that the machine has no answer to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Asked {
    /// The name that a user knows the action by.
    pub name: Symbol,
    pub arguments: Run,
    /// The action whose result is the answer; `None` where that is a file's text.
    pub function: Option<FunctionId>,
    env: Env,
}

#[derive(Clone, Debug)]
pub(crate) struct Answer {
    pub question: Question,
    pub value: Ref,
}

const STREAM_COUNT: Ref = 3;

impl Machine<'_> {
    pub fn question(&mut self, name: Symbol, arguments: Run) -> Result<Question, Event> {
        let arguments = arguments.range().map(|slot| self.term(self.heap.slots[slot]));
        Ok(Question { name, arguments: arguments.collect::<Result<_, _>>()? })
    }

    /// Meets an [`Event::Ask`] with an I/O error.
    pub fn refuse(&mut self, asked: Asked, message: &str) {
        self.state.control = self.raise_at_call(Trouble::io(message), asked.env);
    }

    /// Meets an [`Event::Read`]; `None` is the end of the input.
    pub fn supply_input(&mut self, at: Ref, position: u32, next: Option<char>) {
        let node = next.map_or(Node::constant(NIL), |c| {
            let fields =
                [Node::Char(c.into()), Node::Input(position + 1)].map(|n| self.heap.add(n));
            Node::Data(CONS, self.heap.add_slots(&fields))
        });
        self.heap.set(at, node);
    }

    /// The standard streams are the first nodes, in the order of [`Stream`].
    pub(super) fn open_streams(&mut self) {
        let (input, nil) = (STREAM_COUNT, STREAM_COUNT + 1);
        for (content, mode) in [(input, Mode::Read), (nil, Mode::Write), (nil, Mode::Write)] {
            self.heap.add(Node::Handle { content, path: nil, mode });
        }
        self.heap.add(Node::Input(0));
        self.heap.add(Node::constant(NIL));
    }

    pub(super) fn rewind_input(&mut self) {
        let handle =
            Node::Handle { content: STREAM_COUNT, path: STREAM_COUNT + 1, mode: Mode::Read };
        self.heap.set(Stream::Input as Ref, handle);
    }

    pub(super) fn perform(&mut self, function: FunctionId, env: Env, is_prepared: bool) -> Step {
        let Body::Builtin { arity, builtin: Builtin::Action(action) } = self.linker.body(function)
        else {
            return Err(Event::Unsupported(Some(function)));
        };
        if self.is_sealed && self.depends_on_outside(action, function) {
            return Err(Event::Unsupported(Some(function)));
        }
        let arguments = Run::parameters(env, 0..arity);
        let normalized = match action {
            Action::Return | Action::Bind | Action::Catch | Action::NewReference => Run::EMPTY,
            Action::WriteReference => arguments.take(1),
            _ => arguments,
        };
        if !is_prepared && normalized.len > 0 {
            self.push(Frame::Resume(Control::Perform { function, env, is_prepared: true }));
            return Ok(Control::Normalize(normalized, false));
        }
        let argument = |position| self.heap.variable(env, position);
        if matches!(action, Action::Open | Action::WriteFile | Action::AppendFile | Action::Ask)
            && arity > 0
            && let (unknown, Node::Unknown { .. }) = self.heap.follow(argument(0))
            && self.takes_name(function)
        {
            return Err(Event::Demand(Demand::Name(unknown)));
        }
        match action {
            Action::Return => Ok(Control::Return(argument(0))),
            Action::Bind => self.perform_under(Frame::Bind(argument(1)), argument(0)),
            Action::Catch => {
                let (body, handler) = (argument(0), argument(1));
                self.state.catching += 1;
                self.perform_under(Frame::Catch(handler), body)
            }
            Action::Throw => {
                let error = self.term(argument(0))?;
                Ok(self.raise_at_call(Trouble::Io(error), env))
            }
            Action::Exit => match self.heap.follow(argument(0)).1 {
                Node::Int(status) => Err(Event::Exit(status)),
                _ => Err(Event::Exit(1)),
            },
            Action::NewReference => self.give(Node::Reference(argument(0))),
            Action::ReadReference | Action::WriteReference => match self.heap.follow(argument(0)) {
                (_, Node::Reference(value)) if arity == 1 => Ok(Control::Return(value)),
                (at, Node::Reference(_)) => {
                    self.heap.set(at, Node::Reference(argument(1)));
                    self.done()
                }
                (at, _) => self.await_value(at),
            },
            Action::GetChar if arity == 0 => self.use_handle(action, Stream::Input as Ref, env, 0),
            Action::PutChar if arity == 1 => self.use_handle(action, Stream::Output as Ref, env, 0),
            Action::GetChar | Action::PutChar | Action::Close | Action::IsAtEnd => {
                self.use_handle(action, argument(0), env, 1)
            }
            Action::IsReadable | Action::IsWritable => self.use_handle(action, argument(0), env, 1),
            Action::Open => self.open_file(env),
            Action::WriteFile | Action::AppendFile => {
                self.write_file(argument(0), argument(1), action == Action::AppendFile, env)
            }
            Action::SetVariable => self.remember(sym!("getEnv"), argument(0), argument(1)),
            Action::UnsetVariable => {
                let (name, empty) = (argument(0), self.heap.list(&[]));
                self.remember(sym!("getEnv"), name, empty)
            }
            Action::Ignored => self.done(),
            Action::Ask => {
                let name = public_name(self.linker.function_name(function));
                self.ask(Asked { name, arguments, function: Some(function), env })
                    .map(Control::Return)
            }
        }
    }

    /// `globalT name value` is one reference, wherever it is evaluated.
    pub(super) fn global(&mut self, function: FunctionId, env: Env) -> Step {
        if self.is_sealed {
            return Err(Event::Unsupported(Some(function)));
        }
        let name = self.linker.function_name(function).name;
        let question = self.question(name, Run::parameters(env, 0..1))?;
        let value = self.recall(&question).unwrap_or_else(|| {
            let value = self.heap.add(Node::Reference(self.heap.variable(env, 1)));
            self.answers.push(Answer { question, value });
            value
        });
        Ok(Control::Return(value))
    }

    /// An action that only writes may still raise an I/O error, which a `catch` would see.
    fn depends_on_outside(&self, action: Action, function: FunctionId) -> bool {
        let is_watched = self.state.catching > 0 || self.is_encapsulated();
        match action {
            Action::Ask | Action::Open | Action::GetChar | Action::IsAtEnd => true,
            Action::IsReadable | Action::IsWritable => true,
            Action::Ignored if !is_library(self.linker.function_name(function).module) => true,
            Action::Ignored | Action::WriteFile | Action::AppendFile => is_watched,
            Action::PutChar | Action::Close | Action::SetVariable | Action::UnsetVariable => {
                is_watched
            }
            _ => false,
        }
    }

    fn takes_name(&self, function: FunctionId) -> bool {
        let declared = self.linker.program.function(self.linker.function_name(function));
        let string = Type::cons(prelude!("[]"), [Type::cons(prelude!("Char"), [])]);
        declared.is_some_and(|function| function.ty.split_arrows().0.first() == Some(&&string))
    }

    fn perform_under(&mut self, frame: Frame, action: Ref) -> Step {
        self.push(frame);
        self.push(Frame::Perform);
        Ok(Control::Force(action))
    }

    fn done(&mut self) -> Step {
        self.give(Node::constant(UNIT))
    }

    /// `others` is the position of the first parameter after the handle.
    fn use_handle(&mut self, action: Action, handle: Ref, env: Env, others: u32) -> Step {
        let (at, node) = self.heap.follow(handle);
        let Node::Handle { content, path, mode } = node else { return self.await_value(at) };
        let is_writable = matches!(mode, Mode::Write | Mode::Append);
        let is_readable = matches!(mode, Mode::Read | Mode::Scripted);
        match action {
            Action::IsReadable => self.give(Node::bool(is_readable)),
            Action::IsWritable => self.give(Node::bool(is_writable || mode == Mode::Scripted)),
            Action::PutChar if mode == Mode::Scripted => self.done(),
            Action::Close => {
                self.heap.set(at, Node::Handle { content, path, mode: Mode::Closed });
                if !is_writable || at < STREAM_COUNT {
                    return self.done();
                }
                let (mut written, _) = self.spine(content, usize::MAX);
                written.reverse();
                let text = self.heap.list(&written);
                self.write_file(path, text, mode == Mode::Append, env)
            }
            Action::PutChar if is_writable && at < STREAM_COUNT => {
                let stream =
                    if at == Stream::Output as Ref { Stream::Output } else { Stream::Errors };
                self.write(stream, self.heap.variable(env, others))
            }
            Action::PutChar if is_writable => {
                let content = self.heap.prepend(&[self.heap.variable(env, others)], content);
                self.heap.set(at, Node::Handle { content, path, mode });
                self.done()
            }
            Action::GetChar | Action::IsAtEnd if is_readable => match self.heap.follow(content) {
                (_, Node::Data(list, _)) if action == Action::IsAtEnd => {
                    self.give(Node::bool(list == NIL))
                }
                (_, Node::Data(CONS, fields)) => {
                    let content = self.heap.slot(fields.start + 1);
                    self.heap.set(at, Node::Handle { content, path, mode });
                    Ok(Control::Return(self.heap.slot(fields.start)))
                }
                (_, Node::Data(..)) => self.io_error("end of input", env),
                (rest, _) => self.await_value(rest),
            },
            _ => self.io_error("the handle is not open for this", env),
        }
    }

    fn write(&mut self, stream: Stream, character: Ref) -> Step {
        match self.heap.follow(character) {
            (at, Node::Free) => self.wait_for(at),
            (_, Node::Char(code)) if !self.is_silent => {
                self.state.control = self.done()?;
                self.state.written += 1;
                Err(Event::Write(stream, char_of(code)))
            }
            _ => self.done(),
        }
    }

    fn open_file(&mut self, env: Env) -> Step {
        let (at, node) = self.heap.follow(self.heap.variable(env, 1));
        let Node::Data(constructor, _) = node else { return self.await_value(at) };
        let (content, mode) = match self.linker.constructor_name(constructor).name.as_str() {
            "ReadMode" => {
                let arguments = Run::parameters(env, 0..1);
                let asked = Asked { name: sym!("readFile"), arguments, function: None, env };
                (self.ask(asked)?, Mode::Read)
            }
            "WriteMode" => (self.heap.list(&[]), Mode::Write),
            _ => (self.heap.list(&[]), Mode::Append),
        };
        self.give(Node::Handle { content, path: self.heap.variable(env, 0), mode })
    }

    fn write_file(&mut self, path: Ref, mut text: Ref, appends: bool, env: Env) -> Step {
        if matches!(self.heap.follow(path).1, Node::Data(NIL, _)) {
            return self.io_error("the file name is empty", env);
        }
        let read = Question { name: sym!("readFile"), arguments: vec![self.term(path)?] };
        if appends && let Some(earlier) = self.recall(&read) {
            let (earlier, _) = self.spine(earlier, usize::MAX);
            self.charge(earlier.len() as u64)?;
            text = self.heap.prepend(&earlier, text);
        }
        let exists = self.build(&Term::bool(true), ROOT_ENV);
        self.remember(sym!("doesFileExist"), path, exists)?;
        self.remember(sym!("readFile"), path, text)
    }

    fn remember(&mut self, name: Symbol, argument: Ref, value: Ref) -> Step {
        let question = Question { name, arguments: vec![self.term(argument)?] };
        self.answers.push(Answer { question, value });
        self.done()
    }

    fn ask(&mut self, asked: Asked) -> Result<Ref, Event> {
        let question = self.question(asked.name, asked.arguments)?;
        self.recall(&question).ok_or(Event::Ask(asked))
    }

    fn recall(&mut self, question: &Question) -> Option<Ref> {
        let age = self.answers.iter().rev().position(|answer| answer.question == *question);
        self.fuel = self.fuel.saturating_sub(age.unwrap_or(self.answers.len()) as u64);
        age.map(|age| self.answers[self.answers.len() - 1 - age].value)
    }

    fn io_error(&mut self, message: &str, env: Env) -> Step {
        Ok(self.raise_at_call(Trouble::io(message), env))
    }
}

fn public_name(external: QName) -> Symbol {
    match external.name.as_str().strip_prefix("prim_").unwrap_or(external.name.as_str()) {
        "getEnviron" => sym!("getEnv"),
        name => Symbol::new(name),
    }
}

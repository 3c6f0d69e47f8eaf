//! The world of a witness. What a program asks of it is a hole like any argument, within the
//! [contract](crate::contract) of the action.

use korma_base::prelude;
use korma_flatcurry::{Primitive, Term};

use super::forms::{Scalar, handle_type, name_type, open_type};
use super::holes::HoleId;
use super::run::Run;
use crate::Question;
use crate::contract::FIRST_ENTRIES;
use crate::heap::{Node, Ref};
use crate::link::Code;
use crate::machine::{Answer, Asked, Comparison, Relation};
use crate::typing::TypeId;
use crate::world::scripted_handle;

/// Positions among the forms of `Bool`, and of a list.
const FALSE_FORM: u32 = 0;
const TRUE_FORM: u32 = 1;
pub(super) const NIL_FORM: u32 = 0;
pub(super) const CONS_FORM: u32 = 1;

impl Run<'_, '_> {
    pub fn answer(&mut self, asked: Asked) -> Option<()> {
        let question = self.machine.question(asked.name, asked.arguments).ok()?;
        let ty = self.answer_type(asked)?;
        let is_test = self.forms.typing.types.is(ty, prelude!("Bool"));
        let lacks_name =
            question.is_about_file() && question.arguments.first() == Some(&Term::string(""));
        self.has_met_empty_name |= lacks_name;
        let needed = question.needs();
        if !is_test && (lacks_name || needed.is_some_and(|it| self.truth(&it) == Some(false))) {
            self.machine.refuse(asked, "there is no such file");
            return Some(());
        }
        self.forms.has_values(ty).then_some(())?;
        let hole = self.add_root_hole(ty, self.call.arguments.len() + self.call.questions.len());
        if is_test && let Some(truth) = if lacks_name { Some(false) } else { self.truth(&question) }
        {
            self.fill(hole, if truth { TRUE_FORM } else { FALSE_FORM });
        }
        match question.name.as_str() {
            "getCurrentDirectory" => _ = self.spell(hole, &[u32::from('/')]),
            "getDirectoryContents" => self.list_first_entries(hole),
            _ => question.range().into_iter().for_each(|range| self.confine(hole, range)),
        }
        let value = self.holes.get(hole).node;
        self.machine.answers.push(Answer { question: question.clone(), value });
        self.call.questions.push((question, hole));
        Some(())
    }

    /// The type of a hole that the program looks at. An open one becomes what the program expects,
    /// and is `None` if that cannot be told.
    pub fn settle_type(&mut self, hole: HoleId) -> Option<TypeId> {
        let open = self.holes.get(hole).ty;
        if !self.forms.typing.types.is(open, open_type()) {
            return Some(open);
        }
        let linker = &self.machine.linker;
        let (name, arity) = match self.machine.primitive() {
            Some(Primitive::EqInt | Primitive::LessEqInt | Primitive::ShowInt) => {
                (prelude!("Int"), 0)
            }
            Some(Primitive::AddInt | Primitive::SubtractInt) => (prelude!("Int"), 0),
            Some(primitive) if primitive != Primitive::EnsureNotFree => return None,
            _ => {
                let case = linker.case(self.machine.waiting_case()?);
                match case.literals.first().map(|&(pattern, _)| linker.codes[pattern as usize]) {
                    Some(Code::Constant(Node::Int(_))) => (prelude!("Int"), 0),
                    _ => {
                        let (decl, _) = linker.program.constructor(case.sample?)?;
                        (decl.name, decl.parameters.len())
                    }
                }
            }
        };
        let ty = self.forms.typing.types.named(name, &vec![open; arity]);
        self.holes.settle(hole, ty);
        Some(ty)
    }

    /// What the answers so far say of a test for a file or a folder.
    fn truth(&self, test: &Question) -> Option<bool> {
        let excluded = test.excludes();
        self.call.questions.iter().find_map(|(asked, hole)| {
            let (asked, holds) = match asked.needs() {
                Some(needed) => (needed, true),
                None => (asked.clone(), self.holes.get(*hole).form?.0 == TRUE_FORM),
            };
            let is_excluded = holds && Some(&asked) == excluded.as_ref();
            (asked == *test).then_some(holds).or(is_excluded.then_some(false))
        })
    }

    fn list_first_entries(&mut self, mut list: HoleId) {
        for entry in FIRST_ENTRIES {
            let name = self.fill(list, CONS_FORM);
            let end = self.spell(name, &entry.chars().map(u32::from).collect::<Vec<_>>());
            self.fill(end, NIL_FORM);
            list = name + 1;
        }
    }

    /// Keeps the numbers of an answer within a range, if it has only one shape.
    fn confine(&mut self, hole: HoleId, (low, high): (i64, i64)) {
        let (ty, unknown) = (self.holes.get(hole).ty, self.holes.get(hole).node);
        if self.forms.scalar(ty) == Some(Scalar::Int) {
            self.machine
                .assume(Comparison { unknown, relation: Relation::AtLeast, bound: low }, true);
            self.machine
                .assume(Comparison { unknown, relation: Relation::AtMost, bound: high }, true);
        } else if let [form] = &*self.forms.of(ty) {
            let first = self.fill(hole, 0);
            (first..).take(form.fields.len()).for_each(|field| self.confine(field, (low, high)));
        }
    }

    /// Each name starts with a letter of its own.
    pub fn make_up_name(&mut self, unknown: Ref) -> Option<()> {
        let hole = self.hole_at(unknown)?;
        if self.holes.get(hole).ty == self.forms.typing.types.string() {
            self.spell(hole, &[u32::from('a') + self.call.progress.names % 26]);
            self.call.progress.names += 1;
        } else {
            self.fill(hole, 0);
        }
        Some(())
    }

    fn answer_type(&mut self, asked: Asked) -> Option<TypeId> {
        let typing = &mut self.forms.typing;
        let string = typing.types.string();
        let Some(function) = asked.function else { return Some(string) };
        let signature =
            typing.signature(typing.program.function(self.machine.linker.function_name(function))?);
        let types = &mut typing.types;
        let open = types.named(open_type(), &[]);
        types.bind_all(&signature.renaming, open);
        let (_, action) = types.split(signature.ty, usize::MAX);
        let result = types.ground(*types.arguments(action).first()?);
        let (declared, scripted) = match asked.name.as_str() {
            "getDirectoryContents" | "getCurrentDirectory" | "getProgName" | "getHostname" => {
                (string, name_type())
            }
            _ => (types.named(handle_type(), &[]), scripted_handle()),
        };
        let scripted = types.named(scripted, &[]);
        let result = types.replaced(result, declared, scripted);
        Some(self.forms.disclosed(result))
    }
}

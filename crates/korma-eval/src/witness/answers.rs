//! The world of a witness. What a program asks of it is a hole like any argument, within what a
//! real system could answer: nothing has the empty name.

use korma_base::{prelude, sym};
use korma_flatcurry::{QName, Term};

use super::forms::name_type;
use super::holes::HoleId;
use super::search::Search;
use crate::heap::{Node, Ref};
use crate::machine::{Answer, Asked};
use crate::typing::TypeId;
use crate::world::scripted_handle;

/// The position of `False` among the forms of `Bool`, and of `(:)` among those of a list.
const FALSE_FORM: u32 = 0;
const CONS_FORM: u32 = 1;

impl Search<'_, '_> {
    pub fn answer(&mut self, asked: Asked) -> Option<()> {
        let question = self.machine.question(asked.name, asked.arguments).ok()?;
        let ty = self.answer_type(asked)?;
        let is_test = self.forms.typing.types.is(ty, prelude!("Bool"));
        let lacks_name =
            question.is_about_file() && question.arguments.first() == Some(&Term::string(""));
        if lacks_name && !is_test {
            self.machine.refuse(asked, "the file name is empty");
            return Some(());
        }
        self.forms.has_values(ty).then_some(())?;
        let hole = self.add_root_hole(ty, self.call.arguments.len() + self.call.questions.len());
        if lacks_name {
            self.holes.fill(self.machine, self.forms, hole, FALSE_FORM);
        }
        let value = self.holes.get(hole).node;
        self.machine.answers.push(Answer { question: question.clone(), value });
        self.call.questions.push((question, hole));
        Some(())
    }

    /// Each name starts with a letter of its own.
    pub fn make_up_name(&mut self, unknown: Ref) -> Option<()> {
        let hole = self.hole_at(unknown)?;
        if self.holes.get(hole).ty == self.forms.typing.types.string() {
            self.spell(hole, &[u32::from('a') + self.call.progress.names % 26]);
            self.call.progress.names += 1;
        } else {
            self.holes.fill(self.machine, self.forms, hole, 0);
        }
        Some(())
    }

    /// Gives a string its first characters.
    pub fn spell(&mut self, mut string: HoleId, start: &[u32]) {
        for &code in start {
            let first = self.holes.fill(self.machine, self.forms, string, CONS_FORM);
            self.machine.heap.set(self.holes.get(first).node, Node::Char(code));
            string = first + 1;
        }
    }

    fn answer_type(&mut self, asked: Asked) -> Option<TypeId> {
        let typing = &mut self.forms.typing;
        let string = typing.types.string();
        let Some(function) = asked.function else { return Some(string) };
        let signature =
            typing.signature(typing.program.function(self.machine.linker.function_name(function))?);
        let types = &mut typing.types;
        let (_, action) = types.split(signature.ty, usize::MAX);
        let result = types.ground(*types.arguments(action).first()?);
        let (declared, scripted) = match asked.name.as_str() {
            "getDirectoryContents" | "getCurrentDirectory" | "getProgName" | "getHostname" => {
                (string, name_type())
            }
            _ => {
                (types.named(QName::new(sym!("System.IO"), sym!("Handle")), &[]), scripted_handle())
            }
        };
        let scripted = types.named(scripted, &[]);
        let result = types.replaced(result, declared, scripted);
        Some(self.forms.disclosed(result))
    }
}

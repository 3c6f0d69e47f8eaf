//! Compares a string that is still open with a known one, in one decision.
//!
//! Character by character, `key == "name"` has many ways to be false, and each fixes the start of
//! `key`. Here the answer `False` only excludes `"name"`, so `key` can still turn out to be `"type"`.
//! A later demand for its characters ignores the exclusion, and the replay shows if that mattered.

use super::Style;
use super::answers::NIL_FORM;
use super::holes::HoleId;
use super::run::{Run, TextId};

impl Run<'_, '_> {
    /// The whole text that the machine is testing a hole against with `==`.
    pub fn tested_text(&mut self, hole: HoleId) -> Option<TextId> {
        let is_string = self.holes.get(hole).ty == self.forms.typing.types.string();
        (self.style == Style::Deep && is_string && self.machine.is_testing_equality())
            .then_some(())?;
        let text = self.compared_string().filter(|text| text.is_whole)?;
        Some(self.texts.insert_full(text.start.into()).0)
    }

    pub fn answer_equality(&mut self, hole: HoleId, text: TextId, is_equal: bool) {
        if is_equal {
            let end = self.spell(hole, &self.texts[text].clone());
            self.fill(end, NIL_FORM);
        } else {
            self.call.exclusions.push((hole, text));
            self.machine.answer_unequal();
        }
    }
}

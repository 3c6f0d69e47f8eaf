//! `showsPrec`.

use korma_base::{prelude, sym};
use korma_types::typed::LocalId;

use super::{Deriver, Variant};
use crate::core::Core;

impl<'a> Deriver<'_, 'a> {
    pub(super) fn shows(&mut self, variants: &[Variant<'a>], context: LocalId, x: LocalId) -> Core {
        self.case(x, variants, |this, _, variant, fields| {
            let pieces = this.pieces(variant, fields).into_iter().rev();
            let text = pieces.reduce(|rest, piece| this.call(prelude!("."), [piece, rest]));
            let Some(text) = text else { return this.text(variant.name.name.in_prefix_form()) };
            let is_enclosed = this.compare_ints(
                sym!("<"),
                Core::int(this.notation(variant).0),
                Core::Var(context),
            );
            this.call(prelude!("showParen"), [is_enclosed, text])
        })
    }

    /// The parts of the text, from left to right; none for a constructor without fields.
    fn pieces(&self, variant: &Variant, fields: &[LocalId]) -> Vec<Core> {
        let (precedence, is_infix) = self.notation(variant);
        let field = |at: usize, precedence| {
            let shows = self.field_method(prelude!("showsPrec"), variant.dictionaries[at]);
            shows.with([Core::int(precedence), Core::Var(fields[at])])
        };
        let name = variant.name.name;
        if is_infix {
            return vec![
                field(0, precedence + 1),
                self.text(format!(" {name} ")),
                field(1, precedence + 1),
            ];
        }
        let name = name.in_prefix_form();
        let mut pieces = Vec::new();
        for at in 0..fields.len() {
            pieces.extend(
                match (variant.labels.as_ref().map(|labels| labels[at].in_prefix_form()), at) {
                    (Some(label), 0) => [self.text(format!("{name} {{{label} = ")), field(at, 0)],
                    (Some(label), _) => [self.text(format!(", {label} = ")), field(at, 0)],
                    (None, 0) => [self.text(format!("{name} ")), field(at, precedence + 1)],
                    (None, _) => [self.text(" ".to_owned()), field(at, precedence + 1)],
                },
            );
        }
        if variant.labels.is_some() && !fields.is_empty() {
            pieces.push(self.text("}".to_owned()));
        }
        pieces
    }

    fn text(&self, text: String) -> Core {
        self.call(prelude!("showString"), [Core::Str(text.into())])
    }
}

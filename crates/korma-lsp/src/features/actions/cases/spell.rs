//! Writes the missing cases of a match with the names that its module has in scope.

use korma_base::{QName, prelude};
use korma_resolve::Gap;

use super::matches::Match;
use crate::view::View;

pub(super) struct Speller<'db>(pub(super) View<'db>);

impl Speller<'_> {
    /// Whole rules or alternatives, at least one. What no pattern can name becomes `_` in a `case`,
    /// and is left out where that would overlap: other literals, and constructors not in scope.
    pub(super) fn missing_cases(&self, found: &Match) -> Option<Vec<String>> {
        let covering = found.arms.iter().filter(|arm| !arm.falls_through);
        let rows: Vec<_> = covering.map(|arm| arm.patterns).collect();
        let gaps = self.0.module.gaps(self.0.db, &rows, found.arms.first()?.patterns.len())?;
        let mut sides: Vec<String> =
            gaps.iter().filter_map(|gap| self.left_side(found, gap)).collect();
        if found.is_ordered && sides.len() < gaps.len() {
            sides.push("_".to_owned());
        }
        let error =
            self.function(prelude!("error")).map(|error| format!("{error} \"not implemented\""));
        let body = error.or_else(|| self.function(prelude!("failed")))?;
        let sign = if found.function.is_some() { "=" } else { "->" };
        (!sides.is_empty())
            .then(|| sides.iter().map(|side| format!("{side} {sign} {body}")).collect())
    }

    fn left_side(&self, found: &Match, gap: &[Gap]) -> Option<String> {
        if !found.is_ordered && gap.iter().any(Gap::has_other_literals) {
            return None;
        }
        let patterns = self.all(gap, found.function.is_some())?;
        Some(match found.function {
            Some(name) => apply(name.as_str(), name.is_operator(), &patterns),
            None => patterns.concat(),
        })
    }

    fn all(&self, gaps: &[Gap], are_arguments: bool) -> Option<Vec<String>> {
        gaps.iter().map(|gap| self.pattern(gap, are_arguments)).collect()
    }

    fn pattern(&self, gap: &Gap, is_argument: bool) -> Option<String> {
        let enclosed = |text: String| if is_argument { format!("({text})") } else { text };
        Some(match gap {
            Gap::Any | Gap::OtherLiterals => "_".to_owned(),
            Gap::Literal(text) if text.starts_with('-') => enclosed(text.clone()),
            Gap::Literal(text) => text.clone(),
            Gap::Constructor(name, _) if *name == prelude!("[]") || *name == prelude!(":") => {
                self.list(gap)?
            }
            Gap::Constructor(name, fields) if name.name.as_str().starts_with('(') => {
                format!("({})", self.all(fields, false)?.join(", "))
            }
            Gap::Constructor(name, fields) => {
                let written = self.0.spell(*name, false)?;
                let text = apply(&written, name.name.is_operator(), &self.all(fields, true)?);
                if fields.is_empty() { text } else { enclosed(text) }
            }
        })
    }

    fn list(&self, mut rest: &Gap) -> Option<String> {
        let mut elements = Vec::new();
        while let Gap::Constructor(_, fields) = rest {
            let [element, tail] = fields.as_slice() else {
                return Some(format!("[{}]", self.all(&elements, false)?.join(", ")));
            };
            elements.push(element.clone());
            rest = tail;
        }
        elements.push(rest.clone());
        Some(format!("({})", self.all(&elements, true)?.join(":")))
    }

    /// A function of the Prelude. It is qualified if a local variable might hide it.
    fn function(&self, name: QName) -> Option<String> {
        let written = self.0.spell(name, false)?;
        if !self.0.resolved.module.locals.iter().any(|it| it.name.as_str() == written) {
            return Some(written);
        }
        let imports = &self.0.module.syntax(self.0.db)?.imports;
        imports.iter().all(|it| it.module.name != name.module).then(|| name.to_string())
    }
}

fn apply(name: &str, is_operator: bool, arguments: &[String]) -> String {
    let head = match arguments {
        [left, right] if is_operator => return format!("{left} {name} {right}"),
        _ if is_operator => format!("({name})"),
        _ => name.to_owned(),
    };
    [&[head], arguments].concat().join(" ")
}

//! The text of a condition, with holes for the arguments of a call.

use std::cmp::Ordering;

use crate::codebase::FunctionRef;

/// Text and numbers of parameters in turn, with a [`MARK`] between each two.
pub(super) struct Template(String);

const MARK: char = '\0';
const LOOSE_OPERATORS: [&str; 8] = ["<", "<=", "==", "/=", ">=", ">", "&&", "||"];

impl Template {
    /// As `caller` can write it. `None` unless the function is conditional.
    pub(super) fn of(function: FunctionRef<'_>, caller: FunctionRef<'_>) -> Option<Template> {
        let (condition, mut names) = (function.condition()?, function.parameter_names()?);
        for (number, name) in names.iter_mut().enumerate().filter(|(_, name)| !name.is_empty()) {
            *name = format!("{MARK}{number}{MARK}");
        }
        let variables = caller.source().map_or(&[][..], |source| &source.variables);
        let spell = |name| {
            let spelled = caller.base.spell(caller.key.module, name);
            spelled.filter(|it| variables.iter().all(|(_, variable)| variable.as_str() != it))
        };
        Some(Template(condition.to_curry_in(&names, &spell)))
    }

    /// Whether it asks for an empty list. That is all that is left of a recursion whose step could
    /// not be proved, and nothing that the function's author meant to ask of callers.
    pub(super) fn is_vacuous(&self) -> bool {
        self.0
            .split(" && ")
            .any(|part| part.strip_prefix("null ").is_some_and(|rest| !rest.contains(' ')))
    }

    pub(super) fn parameters(&self) -> impl Iterator<Item = usize> {
        self.0.split(MARK).skip(1).step_by(2).filter_map(|number| number.parse().ok())
    }

    /// Whether a reader takes it in at a glance, and could write it as a guard.
    pub(super) fn is_simple(&self) -> bool {
        const LONGEST: usize = 60;
        self.0.len() <= LONGEST
            && !["case ", "no ", " matches a rule"].iter().any(|it| self.0.contains(it))
    }

    /// The parameter, if all that is said is that it is not the empty list.
    pub(super) fn non_empty_parameter(&self) -> Option<usize> {
        self.0.strip_prefix("not (null ")?.strip_suffix(')')?.trim_matches(MARK).parse().ok()
    }

    /// `None` if an argument that it needs is not given.
    pub(super) fn fill<'a>(&self, argument: impl Fn(usize) -> Option<&'a str>) -> Option<String> {
        let mut pieces = self.0.split(MARK);
        let mut text = pieces.next()?.to_owned();
        while let Some(number) = pieces.next() {
            let code = argument(number.parse().ok()?)?;
            let follows_function =
                text.trim_end().ends_with(|c: char| is_in_word(c) || ")]\"".contains(c));
            let is_application = code.chars().all(|c| is_in_word(c) || c == ' ' || c == '.')
                && !code.contains(". ")
                && !code.starts_with("if ");
            let rest = pieces.next()?;
            let neighbours = [text.split_whitespace().next_back(), rest.split_whitespace().next()];
            let is_compared = neighbours.iter().flatten().all(|it| LOOSE_OPERATORS.contains(it));
            let is_bare = is_one_piece(code)
                || (is_application && !follows_function)
                || (is_arithmetic(code) && is_compared);
            text.extend(if is_bare { ["", code, ""] } else { ["(", code, ")"] });
            text.push_str(rest);
        }
        Some(without_truisms(text))
    }
}

/// `xs !! 2` needs only `2 < length xs`.
fn without_truisms(condition: String) -> String {
    let is_truism = |test: &&str| {
        let [left, operator, right] = test.split(' ').collect::<Vec<_>>()[..] else { return false };
        let (Ok(left), Ok(right)) = (left.parse::<i64>(), right.parse::<i64>()) else {
            return false;
        };
        operator.contains(match left.cmp(&right) {
            Ordering::Less => '<',
            Ordering::Equal => '=',
            Ordering::Greater => '>',
        }) && operator != "/="
    };
    let tests: Vec<&str> = condition.split(" && ").filter(|test| !is_truism(test)).collect();
    if tests.is_empty() { condition } else { tests.join(" && ") }
}

/// Whether all its operators are ones that bind more tightly than a comparison.
fn is_arithmetic(code: &str) -> bool {
    let code = code.replace("`div`", "/").replace("`mod`", "/");
    let mut operators = code.split(|c| is_in_word(c) || " ()".contains(c));
    operators.all(|operator| ["", "+", "-", "*", "/"].contains(&operator))
        && !code.starts_with("if ")
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'')
}

fn is_one_piece(code: &str) -> bool {
    let is_within = |(open, close): (char, char)| {
        let inside = code.strip_prefix(open).and_then(|rest| rest.strip_suffix(close));
        inside.is_some_and(|inside| !inside.contains(close))
    };
    code.chars().all(is_in_word) || [('[', ']'), ('"', '"'), ('(', ')')].into_iter().any(is_within)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_get_parentheses_only_where_they_need_them() {
        let template = Template("\x000\0 < length \x001\0".to_owned());
        let filled =
            |arguments: [&str; 2]| template.fill(|number| Some(arguments[number])).unwrap();
        assert_eq!(filled(["f x", "g y"]), "f x < length (g y)");
        assert_eq!(filled(["i - 1", "[a, b]"]), "i - 1 < length [a, b]");
        assert_eq!(filled(["f $ x", "a - b"]), "(f $ x) < length (a - b)");
    }

    #[test]
    fn what_literals_settle_is_left_out() {
        let template = Template("0 <= \x000\0 && \x000\0 < length \x001\0".to_owned());
        let filled = |index| template.fill(|number| Some([index, "xs"][number])).unwrap();
        assert_eq!(filled("0"), "0 < length xs");
        assert_eq!(filled("2"), "2 < length xs");
        assert_eq!(filled("-1"), "0 <= -1 && -1 < length xs");
    }
}

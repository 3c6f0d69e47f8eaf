//! Writes what is known of a variable as a Curry pattern.

use korma_base::{Literal, QName, Symbol, prelude, show_string};
use korma_flatcurry::{Constructor, Pattern, Var};
use rustc_hash::FxHashMap;

/// The outermost part of a value.
#[derive(Clone)]
pub(super) enum Head {
    Constructor(QName, Vec<Var>),
    Literal(Literal),
    String(String),
    /// It goes by this name, so that more can be said of it.
    Variable(&'static str),
}

#[derive(Default)]
pub(super) struct Known(pub(super) FxHashMap<Var, Head>);

/// A variable that nothing is known of.
const UNKNOWN: Var = Var::MAX;

/// Longer patterns end in `_`.
const DEEPEST_PATTERN: usize = 12;

impl Head {
    pub(super) fn of(pattern: &Pattern) -> Head {
        match pattern {
            Pattern::Constructor(name, fields) => Head::Constructor(*name, fields.clone()),
            Pattern::Literal(literal) => Head::Literal(literal.clone()),
        }
    }

    /// For all values that a constructor builds.
    pub(super) fn any(constructor: &Constructor) -> Head {
        Head::Constructor(constructor.name, vec![UNKNOWN; constructor.fields.len()])
    }

    pub(super) fn show(self) -> String {
        Known(FxHashMap::from_iter([(0, self)])).pattern(0)
    }
}

impl Known {
    pub(super) fn pattern(&self, var: Var) -> String {
        self.show(var, 0, false)
    }

    pub(super) fn left_hand_side(&self, name: Symbol, parameters: &[Var]) -> String {
        apply(name, &self.show_all(parameters, 0, true))
    }

    /// Forgets the constructors that every value of their type has, unless they hold `kept` or
    /// something that is known.
    pub(super) fn forget_certain(&mut self, kept: Var, is_certain: impl Fn(QName) -> bool) {
        loop {
            let is_telling = |field: &Var| *field == kept || self.0.contains_key(field);
            let says_nothing = |head: &Head| {
                matches!(head, Head::Constructor(name, fields)
                    if !fields.iter().any(is_telling) && is_certain(*name))
            };
            let idle = self.0.iter().filter(|(_, head)| says_nothing(head));
            let idle: Vec<Var> = idle.map(|(&var, _)| var).collect();
            if idle.is_empty() {
                return;
            }
            idle.iter().for_each(|var| _ = self.0.remove(var));
        }
    }

    pub(super) fn character(&self, var: Var) -> Option<char> {
        if let Head::Literal(Literal::Char(c)) = self.0.get(&var)? { Some(*c) } else { None }
    }

    /// The list whose head and tail are accepted, and its head.
    pub(super) fn list_with(&self, accepts: impl Fn(Var, Var) -> bool) -> Option<(Var, Var)> {
        self.0.iter().find_map(|(&list, known)| match known {
            Head::Constructor(name, fields) if *name == prelude!(":") => {
                accepts(fields[0], fields[1]).then_some((list, fields[0]))
            }
            _ => None,
        })
    }

    /// The string that a list is, if all of it is known.
    fn string(&self, mut list: Var) -> Option<String> {
        let mut string = String::new();
        loop {
            let Head::Constructor(_, fields) = self.0.get(&list)? else { return None };
            let &[head, tail] = fields.as_slice() else { return Some(string) };
            string.push(self.character(head)?);
            list = tail;
        }
    }

    fn show(&self, var: Var, depth: usize, is_argument: bool) -> String {
        let parenthesized = |text: String| if is_argument { format!("({text})") } else { text };
        match self.0.get(&var).filter(|_| depth < DEEPEST_PATTERN) {
            None => "_".to_owned(),
            Some(Head::Variable(name)) => (*name).to_owned(),
            Some(Head::String(string)) => show_string(string),
            Some(Head::Literal(literal)) if literal.is_negative() => {
                parenthesized(literal.to_string())
            }
            Some(Head::Literal(literal)) => literal.to_string(),
            Some(Head::Constructor(name, _)) if *name == prelude!(":") => self
                .string(var)
                .map_or_else(|| self.show_list(var, depth + 1), |it| show_string(&it)),
            Some(Head::Constructor(name, fields)) if name.tuple_width().is_some() => {
                format!("({})", self.show_all(fields, depth + 1, false).join(", "))
            }
            Some(Head::Constructor(name, fields)) if fields.is_empty() => name.name.to_string(),
            Some(Head::Constructor(name, fields)) => {
                parenthesized(apply(name.name, &self.show_all(fields, depth + 1, true)))
            }
        }
    }

    fn show_all(&self, vars: &[Var], depth: usize, are_arguments: bool) -> Vec<String> {
        vars.iter().map(|&var| self.show(var, depth, are_arguments)).collect()
    }

    fn show_list(&self, mut list: Var, depth: usize) -> String {
        let mut elements = Vec::new();
        while let Some(Head::Constructor(_, fields)) = self.0.get(&list)
            && elements.len() < DEEPEST_PATTERN
        {
            let &[head, tail] = fields.as_slice() else {
                return format!("[{}]", self.show_all(&elements, depth, false).join(", "));
            };
            elements.push(head);
            list = tail;
        }
        elements.push(UNKNOWN);
        format!("({})", self.show_all(&elements, depth, true).join(":"))
    }
}

fn apply(name: Symbol, arguments: &[String]) -> String {
    match arguments {
        [left, right] if name.is_operator() => format!("{left} {name} {right}"),
        _ => [&[name.in_prefix_form()], arguments].concat().join(" "),
    }
}

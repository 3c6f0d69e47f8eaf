//! The types of generated expressions, and the patterns of types that the grammar has.

use std::fmt;

/// A name of one small letter is a variable. `e`, `k` and `m` stand only for instances of `Ord`,
/// `Weigh` and `Monad`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ty {
    name: &'static str,
    arguments: Vec<Ty>,
}

/// What some variables stand for.
#[derive(Clone, Default)]
pub struct Bindings(Vec<(&'static str, Ty)>);

pub const MONADS: [&str; 5] = ["Maybe", "[]", "IO", "State", "Parser"];

impl Ty {
    pub fn named(name: &'static str) -> Ty {
        Ty { name, arguments: Vec::new() }
    }

    pub fn parse(text: &'static str) -> Option<Ty> {
        let mut parser = Parser(text);
        parser.ty().filter(|_| parser.0.trim().is_empty())
    }

    /// The parameter and the result of a function.
    pub fn as_function(&self) -> Option<(&Ty, &Ty)> {
        match &self.arguments[..] {
            [parameter, result] if self.name == "->" => Some((parameter, result)),
            _ => None,
        }
    }

    /// The type itself, and what is left of it after each argument.
    pub fn results(&self) -> impl Iterator<Item = &Ty> {
        std::iter::successors(Some(self), |ty| Some(ty.as_function()?.1))
    }

    pub fn size(&self) -> usize {
        1 + self.arguments.iter().map(Ty::size).sum::<usize>()
    }

    pub fn variables(&self) -> Vec<&'static str> {
        let inner = self.arguments.iter().flat_map(Ty::variables);
        self.is_variable().then_some(self.name).into_iter().chain(inner).collect()
    }

    fn is_variable(&self) -> bool {
        matches!(self.name.as_bytes(), [b'a'..=b'z'])
    }

    fn may_stand_for(&self, variable: &str) -> bool {
        let all_may = || self.arguments.iter().all(|argument| argument.may_stand_for(variable));
        match variable {
            "e" => !matches!(self.name, "->" | "IO" | "State" | "Parser") && all_may(),
            "k" => matches!(self.name, "Int" | "Liar" | "[]") && all_may(),
            "m" => MONADS.contains(&self.name),
            _ => true,
        }
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let atom = |ty: &Ty| match ty.arguments.is_empty() || matches!(ty.name, "[]" | ",") {
            true => ty.to_string(),
            false => format!("({ty})"),
        };
        match (self.name, &self.arguments[..]) {
            ("[]", [element]) => write!(f, "[{element}]"),
            (",", [first, second]) => write!(f, "({first}, {second})"),
            ("->", [parameter, result]) => write!(f, "{} -> {result}", atom(parameter)),
            (name, arguments) => {
                f.write_str(name)?;
                arguments.iter().try_for_each(|argument| write!(f, " {}", atom(argument)))
            }
        }
    }
}

impl Bindings {
    pub fn get(&self, variable: &str) -> Option<&Ty> {
        self.0.iter().find(|(known, _)| *known == variable).map(|(_, ty)| ty)
    }

    /// Binds the variables that make `pattern` equal to `ty`, or else none.
    pub fn fit(&mut self, pattern: &Ty, ty: &Ty) -> bool {
        let before = self.0.len();
        let fits = self.extend(pattern, ty);
        self.0.truncate(if fits { usize::MAX } else { before });
        fits
    }

    pub fn apply(&self, pattern: &Ty) -> Ty {
        let mut ty = self.get(pattern.name).cloned().unwrap_or(Ty::named(pattern.name));
        ty.arguments.extend(pattern.arguments.iter().map(|argument| self.apply(argument)));
        ty
    }

    fn extend(&mut self, pattern: &Ty, ty: &Ty) -> bool {
        if pattern.is_variable() && pattern.arguments.is_empty() {
            return self.bind(pattern.name, ty);
        }
        let heads_fit = match pattern.is_variable() {
            true => self.bind(pattern.name, &Ty::named(ty.name)),
            false => pattern.name == ty.name,
        };
        heads_fit && pattern.arguments.iter().zip(&ty.arguments).all(|(p, ty)| self.extend(p, ty))
    }

    fn bind(&mut self, variable: &'static str, ty: &Ty) -> bool {
        if let Some(known) = self.get(variable) {
            return known == ty;
        }
        self.0.push((variable, ty.clone()));
        ty.may_stand_for(variable)
    }
}

struct Parser(&'static str);

impl Parser {
    fn ty(&mut self) -> Option<Ty> {
        let mut ty = self.atom()?;
        ty.arguments.extend(std::iter::from_fn(|| self.atom()));
        if self.take("->") {
            ty = Ty { name: "->", arguments: vec![ty, self.ty()?] };
        }
        Some(ty)
    }

    fn atom(&mut self) -> Option<Ty> {
        if self.take("()") {
            return Some(Ty::named("()"));
        }
        if self.take("[") {
            return Some(Ty { name: "[]", arguments: vec![self.ty()?] }).filter(|_| self.take("]"));
        }
        if self.take("(") {
            let mut ty = self.ty()?;
            if self.take(",") {
                ty = Ty { name: ",", arguments: vec![ty, self.ty()?] };
            }
            return self.take(")").then_some(ty);
        }
        let text = self.0.trim_start();
        let name;
        (name, self.0) =
            text.split_at(text.find(|c| !char::is_alphabetic(c)).unwrap_or(text.len()));
        (!name.is_empty()).then(|| Ty::named(name))
    }

    fn take(&mut self, token: &str) -> bool {
        self.0.trim_start().strip_prefix(token).map(|rest| self.0 = rest).is_some()
    }
}

//! Writes a witness as Curry.
//!
//! A type variable under a class constraint must be settled by the text, or the call is ambiguous
//! or reaches another instance. An argument may settle it, as in `succ Blue`. Otherwise one gets an
//! annotation, as in `maximum ([] :: [Int])`, or else the call does: `toEnum 2 :: Bool`.

use std::collections::BTreeSet;
use std::fmt;

use korma_base::{prelude, sym};
use korma_flatcurry::{QName, Symbol, Term, Visibility};

use super::candidate::Candidate;
use super::entry::Entry;
use super::forms::Forms;
use super::observe::Observation;
use crate::typing::{Head, Method, TypeId, Types};
use crate::world::{COMMENT, given_reference, performed};
use crate::{Namespace, Scope};

/// The parts of a witness's text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Wording {
    pub call: String,
    /// The modules that the prompt of PAKCS must `:add`, since it sees only what the loaded one exports.
    pub adds: Vec<Symbol>,
    /// The entries of the script.
    pub given: Vec<String>,
    /// Whether the call names only what is exported.
    pub is_exported: bool,
}

impl fmt::Display for Wording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.call)?;
        if !self.adds.is_empty() {
            f.write_str(" -- after :add")?;
            self.adds.iter().try_for_each(|module| write!(f, " {module}"))?;
        }
        if self.given.is_empty() {
            Ok(())
        } else {
            write!(f, " {COMMENT}{}", self.given.join("; "))
        }
    }
}

struct Writer<'a, 'p> {
    scope: &'a dyn Scope,
    forms: &'a mut Forms<'p>,
    adds: BTreeSet<Symbol>,
    is_exported: bool,
}

/// An expression, and how tightly it binds.
#[derive(PartialEq, Eq)]
enum Text {
    Atom(String),
    Application(String),
    /// With `!!`.
    Selection(String),
    Annotated(String),
}

pub(super) fn wording(forms: &mut Forms, entry: &Entry, candidate: &Candidate) -> Option<Wording> {
    let operation = entry.function;
    let name = Method::implemented_by(operation).map_or(operation, |method| method.selector);
    let arguments = &candidate.arguments[entry.usage.dictionaries.len()..];
    let annotated = annotations(forms, name, arguments)?;
    let (parameters, result) = forms.typing.types.split(entry.usage.ty, usize::MAX);
    let scope = forms.typing.scope;
    let mut writer = Writer { scope, forms, adds: BTreeSet::new(), is_exported: true };
    let written = arguments.iter().zip(parameters).zip(&annotated);
    let written = written.map(|((term, ty), &needs_type)| writer.argument(term, ty, needs_type));
    let written: Vec<Text> = written.collect();
    let mut call = writer.name(name).applied_to(written);
    if annotated[arguments.len()] {
        call = writer.annotate(call, result);
    }
    let call = writer.observed(call, candidate);
    let mut script = candidate.script.clone();
    script.drop_usual_answers();
    for (question, answer) in &mut script.answers {
        let position = candidate.script.answers.iter().position(|(it, _)| it == question)?;
        *answer = writer.with_empty_strings(answer, candidate.answer_types[position]);
    }
    let (adds, is_exported) = (writer.adds.into_iter().collect(), writer.is_exported);
    Some(Wording { call, adds, given: script.entries(), is_exported })
}

/// For each argument, and then for the result: whether it needs its type.
fn annotations(forms: &mut Forms, name: QName, arguments: &[Term]) -> Option<Vec<bool>> {
    let typing = &mut forms.typing;
    let declared = typing.signature(typing.program.function(name)?);
    let types = &forms.typing.types;
    let (parameters, _) = types.split(declared.ty, usize::MAX);
    let mut annotated: Vec<bool> = arguments.iter().map(is_overloaded).chain([false]).collect();
    let mut variables = Vec::new();
    declared
        .constraints
        .iter()
        .for_each(|&constraint| variables_of(types, constraint, &mut variables));
    for variable in variables {
        let mut uses = (0..parameters.len().min(arguments.len()))
            .filter(|&position| types.mentions(parameters[position], variable))
            .peekable();
        let first = uses.peek().copied().unwrap_or(arguments.len());
        let is_settling =
            |at: usize| annotated[at] || settles(forms, parameters[at], &arguments[at], variable);
        if !uses.any(is_settling) {
            annotated[first] = true;
        }
    }
    Some(annotated)
}

/// Whether a value of the `declared` type shows what `variable` is.
fn settles(forms: &Forms, declared: TypeId, term: &Term, variable: Head) -> bool {
    let (types, program) = (&forms.typing.types, forms.typing.program);
    let inner = types.arguments(declared);
    match term {
        Term::Lit(_) => types.head(declared) == variable,
        Term::Constructor(name, _) if types.head(declared) == variable => {
            program.constructor(*name).is_some_and(|(decl, _)| decl.parameters.is_empty())
        }
        Term::Constructor(name, fields)
            if name.tuple_width().is_some() && types.is(declared, *name) =>
        {
            inner.iter().zip(fields).any(|(&ty, field)| settles(forms, ty, field, variable))
        }
        Term::List(items) if types.is(declared, prelude!("[]")) => {
            inner.iter().any(|&ty| items.iter().any(|item| settles(forms, ty, item, variable)))
        }
        _ => false,
    }
}

impl Writer<'_, '_> {
    fn observed(&mut self, mut value: Text, candidate: &Candidate) -> String {
        let Candidate { observations, projected, .. } = candidate;
        let mut cases = String::new();
        let is_field = |it: &Observation<_>| matches!(it, Observation::Field { .. });
        let mut later = observations.len();
        for steps in observations.chunk_by(|a, b| is_field(a) && is_field(b)) {
            later -= steps.len();
            let mut arguments: Vec<Text> = steps[0]
                .arguments()
                .map(|(term, ty)| self.argument(term, *ty, is_overloaded(term)))
                .collect();
            value = match &steps[0] {
                Observation::Field { .. } => {
                    let variable = match later < *projected {
                        true => sym!("x"),
                        false => self.unused_variable(observations),
                    };
                    let pattern = self.pattern(steps, variable);
                    cases += &format!("case {} of {pattern} -> ", value.into_string());
                    Text::Atom(variable.to_string())
                }
                Observation::Element(index) => {
                    let operator = self.spell(prelude!("!!"), Namespace::Value);
                    Text::Selection(format!("{} {operator} {index}", value.into_left_operand()))
                }
                Observation::Apply(_) => value.applied_to(arguments),
                Observation::Consume { form, before, .. } => {
                    arguments.insert(before.len(), value);
                    self.name(form.name).applied_to(arguments)
                }
            };
        }
        cases + &value.into_string()
    }

    /// It binds `variable` to the end of a path of fields.
    fn pattern(&mut self, path: &[Observation<(Term, TypeId)>], variable: Symbol) -> String {
        let local = sym!("");
        let bound = |name| Term::Partial(QName::new(local, name), Vec::new());
        let mut pattern = bound(variable);
        for step in path.iter().rev() {
            if let &Observation::Field { constructor, arity, position } = step {
                let mut fields = vec![bound(sym!("_")); arity];
                fields[position] = pattern;
                pattern = Term::Constructor(constructor, fields);
            }
        }
        pattern.spelled(&mut |name| match name.module == local {
            true => name.name.to_string(),
            false => self.spell(name, Namespace::Value),
        })
    }

    /// A name that hides no function of the later arguments.
    fn unused_variable(&self, observations: &[Observation<(Term, TypeId)>]) -> Symbol {
        let is_used = |name: &str| {
            observations.iter().any(|observation| {
                matches!(observation, Observation::Consume { form, .. } if form.name.name.as_str() == name)
                    || observation.arguments().any(|(term, _)| calls(term, &|called| called.name.as_str() == name))
            })
        };
        let mut names = (0..).map(|primes| format!("f{}", "'".repeat(primes)));
        Symbol::new(&names.find(|name| !is_used(name)).unwrap_or_default())
    }

    fn argument(&mut self, term: &Term, ty: TypeId, needs_type: bool) -> Text {
        let mut term = self.with_empty_strings(term, ty);
        perform_actions(&mut term);
        let mut spell = |name| self.spell(name, Namespace::Value);
        if !needs_type {
            return Text::Atom(term.spelled_as_argument(&mut spell));
        }
        let text = Text::Application(term.spelled(&mut spell));
        self.annotate(text, ty)
    }

    /// Only its type tells that an empty list is best written `""`.
    fn with_empty_strings(&mut self, term: &Term, ty: TypeId) -> Term {
        if *term == Term::List(Vec::new()) && ty == self.forms.typing.types.string() {
            return Term::Constructor(prelude!("\"\""), Vec::new());
        }
        let mut written = term.clone();
        if let Some(children) = written.children_mut() {
            for (at, ty) in self.forms.typed_children(term, ty) {
                children[at] = self.with_empty_strings(&children[at], ty);
            }
        }
        written
    }

    fn annotate(&mut self, text: Text, ty: TypeId) -> Text {
        Text::Annotated(format!("{} :: {}", text.into_string(), self.ty(ty).into_string()))
    }

    fn name(&mut self, name: QName) -> Text {
        let text = self.spell(name, Namespace::Value);
        Text::Atom(if name.name.is_operator() { format!("({text})") } else { text })
    }

    fn ty(&mut self, ty: TypeId) -> Text {
        let Head::Name(name) = self.forms.typing.types.head(ty) else {
            return Text::Atom("_".to_owned());
        };
        let mut arguments: Vec<Text> = self
            .forms
            .typing
            .types
            .arguments(ty)
            .to_vec()
            .into_iter()
            .map(|inner| self.ty(inner))
            .collect();
        if self.forms.typing.types.as_function(ty).is_some() {
            let result = arguments.remove(1).into_string();
            let parameter = match arguments.remove(0) {
                function @ Text::Annotated(_) => function.into_atom(),
                other => other.into_string(),
            };
            return Text::Annotated(format!("{parameter} -> {result}"));
        }
        let brackets = match name.tuple_width() {
            Some(width) if width == arguments.len() => ('(', ')'),
            None if name == prelude!("[]") && arguments.len() == 1 => ('[', ']'),
            _ => return Text::Atom(self.spell(name, Namespace::Type)).applied_to(arguments),
        };
        let items: Vec<String> = arguments.into_iter().map(Text::into_string).collect();
        Text::Atom(format!("{}{}{}", brackets.0, items.join(", "), brackets.1))
    }

    fn spell(&mut self, name: QName, namespace: Namespace) -> String {
        if name.name.as_str().starts_with(['(', '[', '"']) || name == prelude!(":") {
            return name.name.to_string();
        }
        if name.module == self.scope.module() {
            self.is_exported &= self.visibility(name, namespace) != Some(Visibility::Private);
        } else if name.module != sym!("Prelude") {
            self.adds.insert(name.module);
        }
        // The prompt knows no alias of a module.
        let is_plain = |text: &String| {
            text.strip_suffix(name.name.as_str()).is_none_or(|it| !it.ends_with('.'))
        };
        self.scope.spell(name, namespace).filter(is_plain).unwrap_or_else(|| name.to_string())
    }

    fn visibility(&self, name: QName, namespace: Namespace) -> Option<Visibility> {
        let program = self.forms.typing.program;
        match (namespace, program.constructor(name)) {
            (Namespace::Type, _) => Some(program.type_decl(name)?.visibility),
            (_, Some((decl, at))) => Some(decl.constructors().get(at)?.visibility),
            (_, None) => Some(program.function(name)?.visibility),
        }
    }
}

impl Text {
    fn applied_to(self, arguments: Vec<Text>) -> Text {
        arguments.into_iter().fold(self, |function, argument| {
            let function = match function {
                Text::Application(text) => text,
                other => other.into_atom(),
            };
            Text::Application(format!("{function} {}", argument.into_atom()))
        })
    }

    fn into_left_operand(self) -> String {
        if let Text::Annotated(_) = self { self.into_atom() } else { self.into_string() }
    }

    fn into_atom(self) -> String {
        match self {
            Text::Atom(text) => text,
            Text::Application(text) | Text::Selection(text) | Text::Annotated(text) => {
                format!("({text})")
            }
        }
    }

    fn into_string(self) -> String {
        let (Text::Atom(text)
        | Text::Application(text)
        | Text::Selection(text)
        | Text::Annotated(text)) = self;
        text
    }
}

/// No constructor makes an `IORef` or a handle, so the text has an action do it.
fn perform_actions(term: &mut Term) {
    term.children_mut().into_iter().flatten().for_each(perform_actions);
    let perform = QName::new(sym!("System.IO.Unsafe"), sym!("unsafePerformIO"));
    match term {
        Term::Constructor(name, content) if *name == given_reference() => {
            let create = QName::new(sym!("Data.IORef"), sym!("newIORef"));
            *term = Term::Partial(perform, vec![Term::Partial(create, std::mem::take(content))]);
        }
        Term::Partial(name, _) if *name == performed() => *name = perform,
        _ => {}
    }
}

/// Whether it uses a class constraint that its own text may leave open. The Prelude's `return x`
/// and `(==) 0` do not.
fn is_overloaded(term: &Term) -> bool {
    let is_open = match term {
        Term::Partial(name, arguments) if arguments.first().is_some_and(Term::is_dictionary) => {
            name.module.as_str() != "Prelude" || arguments.len() == 1
        }
        _ => false,
    };
    !term.is_dictionary() && (is_open || term.children().iter().any(is_overloaded))
}

fn calls(term: &Term, test: &dyn Fn(QName) -> bool) -> bool {
    matches!(term, Term::Partial(name, _) if test(*name))
        || term.children().iter().any(|child| calls(child, test))
}

fn variables_of(types: &Types, ty: TypeId, found: &mut Vec<Head>) {
    if let variable @ Head::Var(_) = types.head(ty) {
        found.push(variable);
    }
    types.arguments(ty).iter().for_each(|&inner| variables_of(types, inner, found));
}

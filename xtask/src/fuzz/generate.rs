//! Generates well-typed Curry programs, from the wanted type down.
//!
//! For an `Int` it may draw the form `a ::= head #{[a]}`, and then wants an `[Int]`. Types that a
//! form leaves open are mostly those of variables in scope, and the newest variables are used most,
//! so that the parts of a program have to do with each other. Each program draws on a few themes
//! only, as in swarm testing (Groce and others, 2012).

use fastrand::Rng;

use super::grammar::{Binder, Form, Grammar, Piece, Role, Theme, Topic};
use super::tree::{Kind, Tree};
use super::ty::{Bindings, MONADS, Ty};

/// A larger type gets only its smallest expressions.
const LARGEST_TYPE: usize = 7;
const LARGEST_CHOSEN_TYPE: usize = 4;
/// How often a form is drawn to find one that fits.
const DRAWS: usize = 200;
const DEFAULT_RULES: &str = "{-# OPTIONS_FRONTEND -F --pgmF=currypp --optF=defaultrules #-}";

pub fn program(grammar: &Grammar, seed: u64) -> Tree {
    let mut rng = Rng::with_seed(seed);
    let (core, others) = grammar.themes.split_at(1);
    let count = rng.usize(1..=4);
    let themes: Vec<&Theme> = core.iter().chain(rng.choose_multiple(others, count)).collect();
    let mut generator = Generator::new(&themes, rng);
    let has_defaults = themes.iter().any(|theme| theme.name == "defaults");
    let mut declarations = Vec::from_iter(has_defaults.then(|| Tree::text(DEFAULT_RULES)));
    declarations.push(Tree::text("import Kit"));
    declarations.extend(generator.declarations());
    let largest = if generator.one_in(16) { 30 } else { 9 };
    for _ in 0..generator.rng.usize(1..=3) {
        let size = generator.rng.usize(2..=largest);
        let (rules, function) = generator.function(None, size, "\n");
        declarations.push(rules);
        generator.scope.push(function);
    }
    declarations.push(Tree::text(""));
    Tree { kind: Kind::Block("\n\n"), children: declarations }
}

/// A small expression without variables.
pub fn smallest(grammar: &Grammar, ty: &Ty) -> Tree {
    Generator::new(&[&grammar.themes[0]], Rng::with_seed(0)).expression(ty, 0)
}

struct Generator<'g> {
    rng: Rng,
    types: Vec<&'g Ty>,
    /// Forms and topics stand here as often as their weights say.
    expressions: Vec<&'g Form>,
    other_forms: Vec<&'g Form>,
    topics: Vec<&'g Topic>,
    scope: Vec<Variable>,
    names: usize,
}

#[derive(Clone)]
struct Variable {
    text: String,
    ty: Ty,
    /// It has no signature, so its type may be more general.
    is_inferred: bool,
}

/// What the types and the names in a template stand for.
#[derive(Clone, Default)]
struct Frame<'g> {
    types: Bindings,
    names: Vec<(&'static str, Tree)>,
    topic: Option<&'g Topic>,
}

impl<'g> Generator<'g> {
    fn new(themes: &[&'g Theme], rng: Rng) -> Generator<'g> {
        let forms = themes.iter().flat_map(|theme| weighted(&theme.forms));
        let (expressions, other_forms) = forms.partition(|form| form.role == Role::Expression);
        let topics = themes.iter().flat_map(|theme| &theme.topics);
        Generator {
            rng,
            types: themes.iter().flat_map(|theme| &theme.types).collect(),
            expressions,
            other_forms,
            topics: topics.flat_map(|topic| std::iter::repeat_n(topic, topic.weight)).collect(),
            scope: Vec::new(),
            names: 0,
        }
    }

    fn declarations(&mut self) -> Vec<Tree> {
        let forms = self.forms(Role::Declaration, None);
        let declare = |alternatives: &[&'g Form]| {
            let form = self.pick(alternatives);
            Tree { kind: Kind::Line, children: self.lines(form, &mut Frame::default(), 3) }
        };
        forms.chunk_by(|a, b| a.ty == b.ty).map(declare).collect()
    }

    /// The rules of a new function, which has this result if one of the forms can give it.
    fn function(
        &mut self,
        result: Option<&Ty>,
        size: usize,
        between: &'static str,
    ) -> (Tree, Variable) {
        let forms = self.forms(Role::Rules, None);
        let (form, mut frame) = loop {
            let (form, mut frame) = (self.pick(&forms), Frame::default());
            let last = form.ty.results().last().unwrap_or(&form.ty);
            // A local name without parameters is a variable, which cannot have several rules.
            let may_be_local = *last != form.ty && !form.has_default_rule();
            if result.is_none_or(|result| may_be_local && frame.types.fit(last, result)) {
                break (form, frame);
            }
        };
        let mut lines = self.lines(form, &mut frame, size);
        let (text, ty) = (self.name("f", &mut frame).to_string(), frame.types.apply(&form.ty));
        let is_inferred = form.ty.as_function().is_some() && self.one_in(6);
        if !is_inferred {
            lines.insert(0, Tree::text(format!("{text} :: {ty}")));
        }
        (Tree { kind: Kind::Block(between), children: lines }, Variable { text, ty, is_inferred })
    }

    fn expression(&mut self, ty: &Ty, size: usize) -> Tree {
        let size = if ty.size() > LARGEST_TYPE { 0 } else { size };
        let variable_percent = [85, 50, 30].get(size).copied().unwrap_or(20);
        if self.rng.u32(..100) < variable_percent
            && let Some(variable) = self.variable_giving(ty, size)
        {
            return self.call(&variable, ty, size);
        }
        for _ in 0..if size > 0 { DRAWS } else { 0 } {
            let form = self.expressions[self.rng.usize(..self.expressions.len())];
            let mut frame = Frame::default();
            if frame.types.fit(&form.ty, ty) {
                return self.fill(form, frame, size);
            }
        }
        self.of_role(Role::Smallest, ty, &Frame::default(), 0)
    }

    /// A variable of the type or, if there is room for arguments, a function that returns it.
    fn variable_giving(&mut self, ty: &Ty, size: usize) -> Option<Variable> {
        let gives = |it: &&Variable| it.ty.results().take(1 + 3 * size).any(|result| result == ty);
        let (functions, plain): (Vec<_>, Vec<_>) =
            self.scope.iter().filter(gives).partition(|it| it.ty != *ty);
        let prefers_plain = !plain.is_empty() && size < 3 && self.rng.bool();
        let chosen =
            if prefers_plain || (functions.is_empty() && size < 3) { plain } else { functions };
        let position = self.rng.choice(0..chosen.len())?.max(self.rng.usize(..chosen.len()));
        Some(chosen[position].clone())
    }

    fn call(&mut self, variable: &Variable, ty: &Ty, size: usize) -> Tree {
        let functions = variable.ty.results().take_while(|result| *result != ty);
        let parameters: Vec<&Ty> = functions.filter_map(|it| Some(it.as_function()?.0)).collect();
        let mut parts = vec![Tree::text(&variable.text)];
        for (parameter, size) in parameters.iter().zip(self.shares(size, parameters.len())) {
            parts.extend([Tree::text(" "), self.expression(parameter, size)]);
        }
        Tree::expression(ty.clone(), variable.is_inferred, parts)
    }

    fn local_call(&mut self, ty: &Ty, size: usize) -> Tree {
        let (rules, function) = self.function(Some(ty), size, "; ");
        let call = self.call(&function, ty, size / 2);
        let parts = vec![Tree::text("let { "), rules, Tree::text(" } in "), call];
        Tree::expression(ty.clone(), false, parts)
    }

    /// A form of the role that has the type, about the frame's topic.
    fn of_role(&mut self, role: Role, ty: &Ty, about: &Frame<'g>, size: usize) -> Tree {
        let forms = self.forms(role, about.topic);
        loop {
            let (form, mut frame) = (self.pick(&forms), about.clone());
            if frame.types.fit(&form.ty, ty) {
                return self.fill(form, frame, size);
            }
        }
    }

    fn forms(&self, role: Role, topic: Option<&'g Topic>) -> Vec<&'g Form> {
        let own = topic.into_iter().flat_map(|topic| weighted(&topic.forms));
        own.chain(self.other_forms.iter().copied()).filter(|form| form.role == role).collect()
    }

    fn fill(&mut self, form: &'g Form, mut frame: Frame<'g>, size: usize) -> Tree {
        let parts = self.lines(form, &mut frame, size);
        Tree::expression(frame.types.apply(&form.ty), form.is_ambiguous, parts)
    }

    fn lines(&mut self, form: &'g Form, frame: &mut Frame<'g>, size: usize) -> Vec<Tree> {
        let about = match form.opens_topic() {
            true => self.open_topic(form, frame, size),
            false => frame.clone(),
        };
        for pattern in form.inner_types.iter().chain([&form.ty]) {
            self.choose_types(pattern, &mut frame.types);
        }
        let mut sizes = self.shares(size, form.holes().count()).into_iter();
        let mut lines = Vec::new();
        for line in &form.lines {
            let outer = self.bind(&line.binders, frame);
            let piece = |piece| self.piece(piece, frame, &about, &mut sizes);
            lines
                .push(Tree { kind: Kind::Line, children: line.pieces.iter().map(piece).collect() });
            self.scope.truncate(outer);
        }
        lines
    }

    fn piece(
        &mut self,
        piece: &Piece,
        frame: &mut Frame<'g>,
        about: &Frame<'g>,
        sizes: &mut dyn Iterator<Item = usize>,
    ) -> Tree {
        let (role, ty, binders) = match piece {
            Piece::Text(text) => return Tree::text(*text),
            Piece::Name(name) => return self.name(name, frame),
            Piece::Words(words) => return Tree::text(self.pick(words)),
            Piece::Type(ty) => return Tree::text(frame.types.apply(ty).to_string()),
            Piece::Hole(role, ty, binders) => (*role, frame.types.apply(ty), binders),
        };
        let (outer, size) = (self.bind(binders, frame), sizes.next().unwrap_or(0));
        let tree = match role {
            Role::Expression => self.expression(&ty, size),
            Role::Local => self.local_call(&ty, size),
            _ => self.of_role(role, &ty, about, size),
        };
        self.scope.truncate(outer);
        tree
    }

    fn name(&mut self, name: &'static str, frame: &mut Frame) -> Tree {
        if let Some((_, known)) = frame.names.iter().find(|(known, _)| *known == name) {
            return known.clone();
        }
        self.names += 1;
        let new = Tree::text(format!("{name}{}", self.names));
        frame.names.push((name, new.clone()));
        new
    }

    /// Returns how long the scope was before.
    fn bind(&mut self, binders: &[Binder], frame: &mut Frame<'g>) -> usize {
        let outer = self.scope.len();
        for Binder { pieces, ty } in binders {
            let part =
                |it| self.piece(it, frame, &Frame::default(), &mut [].into_iter()).to_string();
            let text = pieces.iter().map(part).collect();
            self.scope.push(Variable { text, ty: frame.types.apply(ty), is_inferred: false });
        }
        outer
    }

    /// Chooses a topic, its subjects and a use of them, and tells the form's frame of the subjects.
    fn open_topic(&mut self, form: &Form, frame: &mut Frame<'g>, size: usize) -> Frame<'g> {
        let topic = self.topic_at_hand();
        let mut about = Frame { topic: Some(topic), ..Frame::default() };
        for (pattern, (name, variable)) in topic.subjects.iter().zip([("p", "s"), ("q", "r")]) {
            self.choose_types(pattern, &mut about.types);
            let ty = about.types.apply(pattern);
            let subject = if form.mentions(variable) {
                frame.types.fit(&Ty::named(variable), &ty);
                self.name(name, frame)
            } else {
                let size = if self.one_in(4) { size.min(3) } else { 0 };
                self.expression(&ty, size)
            };
            about.names.push((name, subject));
        }
        let usage = self.pick(&self.forms(Role::Use, Some(topic)));
        let ty = about.types.apply(&usage.ty);
        let usage = self.fill(usage, about.clone(), 0);
        if !self.one_in(4) {
            frame.types.fit(&Ty::named("a"), &ty);
        }
        about.types.fit(&Ty::named("u"), &ty);
        about.names.push(("u", usage));
        about
    }

    /// Mostly one that can be about a variable in scope.
    fn topic_at_hand(&mut self) -> &'g Topic {
        loop {
            let topic = self.topics[self.rng.usize(..self.topics.len())];
            let is_subject = |it: &Variable| Bindings::default().fit(&topic.subjects[0], &it.ty);
            if self.scope.iter().any(is_subject) || self.one_in(4) {
                return topic;
            }
        }
    }

    /// Binds the open variables of a pattern, mostly so that something in scope has or returns it.
    fn choose_types(&mut self, pattern: &Ty, types: &mut Bindings) {
        for variable in pattern.variables() {
            while types.get(variable).is_none() {
                if variable == "m" {
                    types.fit(&Ty::named("m"), &Ty::named(self.pick(&MONADS)));
                } else if self.scope.is_empty() || self.one_in(4) {
                    types.fit(&Ty::named(variable), self.types[self.rng.usize(..self.types.len())]);
                } else {
                    let known = &self.scope[self.rng.usize(..self.scope.len())].ty;
                    let result = known.results().last().filter(|_| self.rng.u32(..4) > 0);
                    let known = result.unwrap_or(known);
                    _ = known.size() <= LARGEST_CHOSEN_TYPE && types.fit(pattern, known);
                }
            }
        }
    }

    /// Divides what a node leaves of its size among its holes.
    fn shares(&mut self, size: usize, holes: usize) -> Vec<usize> {
        let mut shares = vec![0; holes];
        for _ in 1..if holes > 0 { size } else { 0 } {
            shares[self.rng.usize(..holes)] += 1;
        }
        shares
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }
}

fn weighted(forms: &[Form]) -> impl Iterator<Item = &Form> {
    forms.iter().flat_map(|form| std::iter::repeat_n(form, form.weight))
}

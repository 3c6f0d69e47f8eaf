//! The typed grammar of generated programs, read from the files in `grammar/`.
//!
//! A line is `WEIGHT ROLE TYPE ::= TEMPLATE`, and belongs to the `theme` above it. Each program
//! draws on `core` and a few other themes, which also bring their favourite `types`.
//!
//! | Role | The template is |
//! |---|---|
//! | none | an expression of the type |
//! | `smallest` | one for when there is no room left |
//! | `rules` | the rules of a function `$f`, each further one on an indented line |
//! | `declare NAME` | a declaration; a program of the theme has one of each name |
//! | `yes`, `no` | a test that the subjects `$p` and `$q` of a `topic` are fit, or unfit, for its uses |
//! | `use` | an expression that fails on unfit subjects |
//! | `guarded` | an expression around `$u`, a use of type `u` |
//!
//! | In a template | Stands for |
//! |---|---|
//! | `$x` | a new name |
//! | `#(< <=)` | one of the words |
//! | `#{[a]}` | an expression of the type |
//! | `#{a \| $x: b, ($f $x): a}` | one that may use these; after ` -- ` they hold for the whole line |
//! | `#{:: a}` | the type itself |
//! | `#{local a}` | a call of a new local function |
//! | `#{yes}`, `#{no}`, `#{guarded a}` | a template of that role, all about one topic |
//!
//! A template that has the type variables `s` or `r` binds the subjects itself, at those types.

use anyhow::{Context, Result, bail};

use super::ty::Ty;

const FILES: [&str; 5] = [
    include_str!("grammar/core.txt"),
    include_str!("grammar/guards.txt"),
    include_str!("grammar/invariants.txt"),
    include_str!("grammar/library.txt"),
    include_str!("grammar/values.txt"),
];

#[derive(Default)]
pub struct Grammar {
    /// The first is `core`.
    pub themes: Vec<Theme>,
}

#[derive(Default)]
pub struct Theme {
    pub name: &'static str,
    pub types: Vec<Ty>,
    pub forms: Vec<Form>,
    pub topics: Vec<Topic>,
}

/// Something that may hold of one or two values, such as that a list is not empty.
pub struct Topic {
    pub weight: usize,
    pub subjects: Vec<Ty>,
    pub forms: Vec<Form>,
}

pub struct Form {
    pub weight: usize,
    pub role: Role,
    pub ty: Ty,
    pub lines: Vec<Line>,
    /// The types of its holes and binders.
    pub inner_types: Vec<Ty>,
    /// Its holes do not show what its type variables are, so that its type must be written.
    pub is_ambiguous: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Expression,
    Smallest,
    Rules,
    Declaration,
    Local,
    Yes,
    No,
    Use,
    Guarded,
}

pub struct Line {
    pub pieces: Vec<Piece>,
    pub binders: Vec<Binder>,
}

pub enum Piece {
    Text(&'static str),
    Name(&'static str),
    Words(Vec<&'static str>),
    Type(Ty),
    Hole(Role, Ty, Vec<Binder>),
}

pub struct Binder {
    pub pieces: Vec<Piece>,
    pub ty: Ty,
}

impl Grammar {
    pub fn read() -> Result<Grammar> {
        let mut grammar = Grammar::default();
        let mut theme = 0;
        let mut in_topic = false;
        for entry in FILES.into_iter().flat_map(entries) {
            match entry.strip_prefix("theme ") {
                Some(name) => (theme, in_topic) = (grammar.theme_named(name), false),
                None => grammar.themes[theme]
                    .add(entry, &mut in_topic)
                    .with_context(|| format!("in the grammar, at `{entry}`"))?,
            }
        }
        Ok(grammar)
    }

    fn theme_named(&mut self, name: &'static str) -> usize {
        self.themes.iter().position(|theme| theme.name == name).unwrap_or_else(|| {
            self.themes.push(Theme { name, ..Theme::default() });
            self.themes.len() - 1
        })
    }
}

impl Theme {
    fn add(&mut self, entry: &'static str, in_topic: &mut bool) -> Result<()> {
        let (weight, entry) = match entry.split_once(' ').map(|(word, rest)| (word.parse(), rest)) {
            Some((Ok(weight), rest)) => (weight, rest),
            _ => (1, entry),
        };
        if let Some(types) = entry.strip_prefix("types ") {
            self.types = types.split(';').map(ty).collect::<Result<_>>()?;
        } else if let Some(subjects) = entry.strip_prefix("topic ") {
            let subjects = binders(subjects)?.into_iter().map(|binder| binder.ty).collect();
            self.topics.push(Topic { weight, subjects, forms: Vec::new() });
            *in_topic = true;
        } else {
            let topic = self.topics.last_mut().filter(|_| *in_topic);
            topic.map_or(&mut self.forms, |it| &mut it.forms).push(Form::parse(weight, entry)?);
        }
        Ok(())
    }
}

impl Form {
    pub fn holes(&self) -> impl Iterator<Item = (Role, &Ty, &[Binder])> {
        self.lines.iter().flat_map(|line| &line.pieces).filter_map(|piece| match piece {
            Piece::Hole(role, ty, binders) => Some((*role, ty, &binders[..])),
            _ => None,
        })
    }

    pub fn mentions(&self, variable: &str) -> bool {
        self.inner_types.iter().chain([&self.ty]).any(|ty| ty.variables().contains(&variable))
    }

    pub fn has_default_rule(&self) -> bool {
        let mut pieces = self.lines.iter().flat_map(|line| &line.pieces);
        pieces.any(|piece| matches!(piece, Piece::Text(text) if text.starts_with("'default")))
    }

    /// Whether it starts the talk about a topic.
    pub fn opens_topic(&self) -> bool {
        matches!(self.role, Role::Expression | Role::Rules)
            && self.holes().any(|(role, ..)| matches!(role, Role::Yes | Role::No | Role::Guarded))
    }

    fn parse(weight: usize, entry: &'static str) -> Result<Form> {
        let (head, template) = entry.split_once(" ::= ").context("no `::=`")?;
        let (role, ty) = role_and_type(head)?;
        let lines = template.lines().map(Line::parse).collect::<Result<_>>()?;
        let mut form = Form { weight, role, ty, lines, inner_types: vec![], is_ambiguous: false };
        let of_holes: Vec<Ty> = form.holes().map(|(_, ty, _)| ty.clone()).collect();
        let shown: Vec<&str> = of_holes.iter().flat_map(Ty::variables).chain(["t", "u"]).collect();
        form.is_ambiguous = form.ty.variables().iter().any(|variable| !shown.contains(variable));
        let binders = form.holes().flat_map(|(.., binders)| binders);
        let binders = binders.chain(form.lines.iter().flat_map(|line| &line.binders));
        form.inner_types = of_holes.into_iter().chain(binders.map(|it| it.ty.clone())).collect();
        Ok(form)
    }
}

impl Line {
    fn parse(text: &'static str) -> Result<Line> {
        let (template, bound) = text.trim().split_once(" -- ").unwrap_or((text.trim(), ""));
        Ok(Line { pieces: pieces(template)?, binders: binders(bound)? })
    }
}

/// The lines that are no comments, each with the indented ones after it.
fn entries(file: &'static str) -> impl Iterator<Item = &'static str> {
    let breaks = file.match_indices('\n').map(|(offset, _)| offset + 1);
    let mut start = 0;
    let entries = breaks
        .filter(|&end| !file[end..].starts_with(' '))
        .map(move |end| file[std::mem::replace(&mut start, end)..end].trim());
    entries.filter(|entry| !entry.is_empty() && !entry.starts_with("--"))
}

fn role_and_type(text: &'static str) -> Result<(Role, Ty)> {
    let (word, rest) = text.split_once(' ').unwrap_or((text, "Bool"));
    let role = match word {
        "smallest" => Role::Smallest,
        "rules" => Role::Rules,
        "declare" => Role::Declaration,
        "local" => Role::Local,
        "yes" => Role::Yes,
        "no" => Role::No,
        "use" => Role::Use,
        "guarded" => Role::Guarded,
        _ => return Ok((Role::Expression, ty(text)?)),
    };
    Ok((role, ty(rest)?))
}

fn ty(text: &'static str) -> Result<Ty> {
    Ty::parse(text).with_context(|| format!("`{text}` is no type"))
}

fn binders(text: &'static str) -> Result<Vec<Binder>> {
    let mut depth = 0;
    let is_separator = |c| {
        depth += nesting(c);
        c == ',' && depth == 0
    };
    let binder = |text: &'static str| {
        let (expression, of) = text.trim().rsplit_once(": ").context("a binder has no type")?;
        Ok(Binder { pieces: pieces(expression)?, ty: ty(of)? })
    };
    text.split_terminator(is_separator).map(binder).collect()
}

fn pieces(mut text: &'static str) -> Result<Vec<Piece>> {
    let mut pieces = Vec::new();
    while !text.is_empty() {
        let (piece, length) = match text.as_bytes() {
            [b'$', b'a'..=b'z', ..] => {
                let end = 1 + text[1..].bytes().take_while(u8::is_ascii_lowercase).count();
                (Piece::Name(&text[1..end]), end)
            }
            [b'#', opening @ (b'{' | b'('), ..] => {
                let Some(end) = closing(&text[1..]) else { bail!("a bracket is not closed") };
                let inner = &text[2..=end];
                let words = || Ok(Piece::Words(inner.split(' ').collect()));
                (if *opening == b'{' { hole(inner) } else { words() }?, end + 2)
            }
            _ => {
                let end = text[1..].find(['$', '#']).map_or(text.len(), |end| end + 1);
                (Piece::Text(&text[..end]), end)
            }
        };
        pieces.push(piece);
        text = &text[length..];
    }
    Ok(pieces)
}

fn hole(text: &'static str) -> Result<Piece> {
    if let Some(written) = text.strip_prefix(":: ") {
        return Ok(Piece::Type(ty(written)?));
    }
    let (head, bound) = text.split_once(" | ").unwrap_or((text, ""));
    let (role, ty) = role_and_type(head)?;
    Ok(Piece::Hole(role, ty, binders(bound)?))
}

/// Where the bracket that starts the text is closed.
pub fn closing(text: &str) -> Option<usize> {
    let mut depth = 0;
    text.find(|c| {
        depth += nesting(c);
        depth == 0
    })
}

fn nesting(c: char) -> i32 {
    i32::from("([{".contains(c)) - i32::from(")]}".contains(c))
}

//! What the user calls functions and their parameters.

use korma_base::{QName, Symbol, prelude};
use korma_flatcurry::{Body, Function, FunctionSource, Origin, Type};
use korma_infer::Condition;

use crate::codebase::FunctionRef;
use crate::words::quote_whole;
use crate::{FunctionKey, Reporter};

/// Whether it is a top-level function or a method that the user wrote.
pub fn is_written(origin: Origin) -> bool {
    matches!(origin, Origin::TopLevel | Origin::Method)
}

impl Reporter<'_> {
    /// What the user calls a function, in backquotes, with the instance or class of a method.
    pub fn title(&self, function: FunctionKey) -> String {
        self.function(function).title()
    }
}

impl<'a> FunctionRef<'a> {
    /// The outermost function around a local one, or else the function itself.
    pub(crate) fn outermost(self) -> FunctionRef<'a> {
        self.source().and_then(|source| source.owner).map_or(self, |owner| self.neighbour(owner))
    }

    /// The name that the user wrote for it, or else for the operation around it.
    pub(crate) fn written_name(self) -> Option<Symbol> {
        self.named().source()?.name
    }

    pub(crate) fn name(self) -> String {
        self.plain_name().in_prefix_form()
    }

    pub(crate) fn name_seen_from(self, module: Symbol) -> String {
        match self.qualified_name().module {
            home if home == module => self.name(),
            home => QName::new(home, self.plain_name()).to_string(),
        }
    }

    pub(crate) fn title(self) -> String {
        // No declaration can spell a name with a blank. It describes code that has no name.
        if let Some(description) = self.written_name().filter(|it| it.as_str().contains(' ')) {
            return description.to_string();
        }
        let named = self.named().source().filter(|source| source.owner.is_none());
        match named.and_then(|source| Some((source.name, source.container?))) {
            Some((Some(name), container)) => {
                format!("`{}` of `{container}`", name.in_prefix_form())
            }
            Some((None, container)) => format!("`{container}`"),
            None => format!("`{}`", self.name()),
        }
    }

    /// The top-level function that this one is, or is a part of.
    pub(crate) fn top_level_name(self) -> Option<QName> {
        let outermost = self.outermost().declaration()?;
        (outermost.origin == Origin::TopLevel).then_some(outermost.name)
    }

    pub(crate) fn parameter_names(self) -> Option<Vec<String>> {
        Some(parameter_names(self.declaration()?, self.source()))
    }

    /// A call with a name for each parameter, and the condition over those names, both in backquotes.
    pub(crate) fn requirement(self, condition: &Condition) -> Option<(String, String)> {
        let names = self.parameter_names()?;
        let captured = self.source().map_or(0, |source| source.captured);
        let written = names.iter().skip(captured).filter(|name| !name.is_empty()).cloned();
        let call: Vec<String> = [self.name()].into_iter().chain(written).collect();
        let needed = condition.to_curry_in(&names, &|name| self.base.spell(self.key.module, name));
        Some((quote_whole(&call.join(" ")), quote_whole(&needed)))
    }

    /// `split` for `split._#lambda3`, where no source map knows better.
    fn plain_name(self) -> Symbol {
        let outer = || self.key.name.as_str().split_once("._#").map(|it| Symbol::new(it.0));
        self.written_name().or_else(outer).unwrap_or(self.key.name)
    }

    /// A lambda or a selector goes by the name of its owner.
    fn named(self) -> FunctionRef<'a> {
        let is_nameless = self.source().is_some_and(|source| source.name.is_none());
        if is_nameless { self.outermost() } else { self }
    }
}

/// One for each parameter of the type: the user's where the rules give one, else one that suits
/// the type. That of a dictionary is empty.
pub fn parameter_names(function: &Function, source: Option<&FunctionSource>) -> Vec<String> {
    let variables = match &function.body {
        Body::Rule { parameters, .. } => parameters.as_slice(),
        Body::External(_) => &[],
    };
    let (types, _) = function.ty.split_arrows();
    let written = |position| source?.variable_name(*variables.get(position)?);
    let written: Vec<Option<Symbol>> = (0..types.len()).map(written).collect();
    let mut names: Vec<String> = Vec::new();
    for (position, ty) in types.into_iter().enumerate() {
        let is_new = |name: &String| !names.contains(name);
        let is_free =
            |name: &String| is_new(name) && !written.iter().flatten().any(|it| it.as_str() == name);
        let own = written[position].map(|name| name.in_prefix_form()).filter(is_new);
        let usual = usual_names(ty).iter().map(|&name| name.to_owned());
        let mut invented = usual.chain((position + 1..).map(|number| format!("v{number}")));
        let name = own.or_else(|| invented.find(is_free)).filter(|_| ty.as_dictionary().is_none());
        names.push(name.unwrap_or_default());
    }
    names
}

fn usual_names(ty: &Type) -> &'static [&'static str] {
    let is = |name: QName| matches!(ty, Type::Cons(own, _) if *own == name);
    match ty {
        Type::Func(_) => &["f", "g", "h"],
        _ if is(prelude!("[]")) => &["xs", "ys", "zs"],
        _ if is(prelude!("Int")) => &["n", "m", "k"],
        _ if is(prelude!("Char")) => &["c", "d"],
        _ if is(prelude!("Bool")) => &["b", "c"],
        _ => &["x", "y", "z"],
    }
}

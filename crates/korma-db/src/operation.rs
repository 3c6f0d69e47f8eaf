//! A module's verdicts, as its user sees them.

use std::fmt;
use std::sync::Arc;

use korma_base::{QName, Symbol, prelude};
use korma_flatcurry::{Body, Function, FunctionSource, Origin, Type, Visibility};
use korma_infer::{Judgement, Lack};

use crate::compile::{compiled, flatcurry};
use crate::database::Db;
use crate::file::decoded;
use crate::judge::paper_facts;
use crate::program::FunctionId;
use crate::witness::witness;
use crate::{Module, Phase, Text};

/// What is known of one FlatCurry function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Operation {
    /// Its FlatCurry name, without the module.
    pub name: &'static str,
    /// What it was in the source.
    pub origin: Origin,
    /// Whether it is public in FlatCurry.
    pub is_exported: bool,
    /// The line of its first rule.
    pub line: usize,
    /// What was proved.
    pub verdict: Verdict,
    /// For a conditional operation: a Curry expression where one says it, else a description.
    pub condition: Option<String>,
    /// The names that the condition gives to the parameters.
    pub parameters: Vec<String>,
    /// A call, in Curry syntax, that korma has run and seen fail.
    pub witness: Option<String>,
}

/// What was proved of an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No call fails.
    Total,
    /// No call that meets the condition fails.
    Conditional,
    /// No condition was found.
    Failing,
}

impl Operation {
    /// Whether it is a top-level function or a method that the user wrote.
    pub fn is_written(&self) -> bool {
        is_written(self.origin)
    }
}

impl Verdict {
    /// `total`, `conditional` or `failing`
    pub fn as_str(self) -> &'static str {
        match self {
            Verdict::Total => "total",
            Verdict::Conditional => "conditional",
            Verdict::Failing => "failing",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

#[salsa::tracked]
pub(crate) fn operations(db: &dyn Db, module: Module) -> Arc<[Operation]> {
    let (functions, facts) = (flatcurry(db, module).functions.iter(), paper_facts(db, module));
    let (sources, text) =
        (&compiled(db, module).source_map.functions, &decoded(db, module.source(db)).0);
    // Most functions are settled by the paper's method, and need no queries of their own.
    let describe = |function: &Arc<Function>| match function.name.name {
        name if facts.is_total(name) => Some(total(function, sources.get(&name), text)),
        name => operation(db, FunctionId::new(db, module, name)),
    };
    db.shared().activity.measure(Phase::Report, || functions.filter_map(describe).collect())
}

pub(crate) fn operation(db: &dyn Db, id: FunctionId<'_>) -> Option<Operation> {
    let (function, source) = (id.function(db)?, id.source(db));
    let judgement = id.judgement(db).filter(|judgement| is_judged(judgement))?;
    let mut operation = total(function, source, &decoded(db, id.module(db).source(db)).0);
    match &judgement.verdict {
        korma_infer::Verdict::Total => return Some(operation),
        korma_infer::Verdict::Conditional(condition) => {
            let mut names = parameter_names(function, source);
            operation.verdict = Verdict::Conditional;
            operation.condition = Some(condition.to_curry(&names));
            names.retain(|name| !name.is_empty());
            operation.parameters = names;
        }
        korma_infer::Verdict::Failing => operation.verdict = Verdict::Failing,
    }
    operation.witness = witness(db, id).as_ref().map(|witness| witness.text.clone());
    Some(operation)
}

fn total(function: &Function, source: Option<&FunctionSource>, text: &Text) -> Operation {
    Operation {
        name: function.name.name.as_str(),
        origin: function.origin,
        is_exported: function.visibility == Visibility::Public,
        line: text.line_of(source.map_or(0, |source| source.span.start)),
        verdict: Verdict::Total,
        condition: None,
        parameters: Vec::new(),
        witness: None,
    }
}

pub(crate) fn is_written(origin: Origin) -> bool {
    matches!(origin, Origin::TopLevel | Origin::Method)
}

/// Nothing is said of what rests on a function that did not compile.
pub(crate) fn is_judged(judgement: &Judgement) -> bool {
    !judgement.causes.iter().any(|cause| matches!(cause.lack, Lack::UnknownFunction(_)))
}

/// One for each parameter of the type: the user's where the rules give one, else one that suits
/// the type. That of a dictionary is empty.
pub(crate) fn parameter_names(function: &Function, source: Option<&FunctionSource>) -> Vec<String> {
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

//! Compares the built-in library with an installed one, by running both on random arguments.
//!
//! Every second call has `failed` in some part of an argument, and results are compared part by
//! part, so a difference in strictness shows. An operation that makes choices is compared by its
//! set of outcomes. The messages of errors are not compared.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use korma::{Options, Session};
use korma_base::{prelude, sym};
use korma_eval::{
    Completion, Interpreter, Limits, ModuleScope, Outcome, Script, Settings, Witnesses,
};
use korma_flatcurry::{Function, Linked, Module, Origin, Program, QName, Term, Type, Visibility};

#[derive(clap::Args)]
pub struct Arguments {
    /// The `lib` folder of a PAKCS installation, with base 3.4.0
    folder: PathBuf,
    /// How many calls of each operation are compared
    #[arg(long, default_value_t = 200)]
    samples: u32,
}

/// How many nodes of a result are compared.
const PROBED_NODES: usize = 120;
const LIMITS: Limits = Limits { steps: 200_000, depth: 100_000, bytes: 64 << 20 };

pub fn run(arguments: &Arguments) -> anyhow::Result<ExitCode> {
    korma_base::with_deep_stack(|| compare_all(arguments))
}

fn compare_all(arguments: &Arguments) -> anyhow::Result<ExitCode> {
    let (own, other) = (compile(None)?, compile(Some(arguments.folder.clone()))?);
    let [own_program, other_program] =
        [&own, &other].map(|it| Linked::new(it.iter().map(Arc::as_ref)));
    let modules: Vec<&Module> = other.iter().map(Arc::as_ref).collect();
    // From outside, so that a value of an abstract type is made by the library's operations.
    let scope = ModuleScope::new(sym!("Outside"), &modules);
    let mut sampler = Witnesses::new(&other_program, &scope);
    let mut interpreters = [Interpreter::new(&own_program), Interpreter::new(&other_program)];
    let (mut same, mut different, mut calls, mut untested) = (0, 0, 0, Vec::new());
    for operation in
        modules.iter().flat_map(|module| &module.functions).filter(|it| is_compared(it))
    {
        let name = operation.name;
        anyhow::ensure!(own_program.function(name).is_some(), "the built-in library lacks {name}");
        match compare(name, arguments.samples, &mut sampler, &mut interpreters) {
            Ok(0) => untested.push(name.to_string()),
            Ok(count) => (same, calls) = (same + 1, calls + count),
            Err(difference) => {
                different += 1;
                println!("{name}: {difference}");
            }
        }
    }
    println!("no call could be compared of: {}", untested.join(", "));
    println!(
        "{same} operations agree on {calls} calls; {different} differ; {} not compared",
        untested.len()
    );
    Ok(if different == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn compile(library: Option<PathBuf>) -> anyhow::Result<Vec<Arc<Module>>> {
    let mut options = Options::default();
    options.library = library;
    let mut session = Session::new(options)?;
    let imports: String =
        korma_stdlib::modules().map(|name| format!("import {name} ()\n")).collect();
    session.set_source("Outside.curry", imports);
    let compilation = session.compile(&["Outside.curry"])?;
    let errors: Vec<String> = compilation
        .diagnostics
        .iter()
        .map(|it| format!("{}: {}", it.location, it.message))
        .collect();
    let compiled = compilation.modules.into_iter().next();
    let compiled = compiled
        .ok_or_else(|| anyhow::anyhow!("the library does not compile:\n{}", errors.join("\n")))?;
    Ok(compiled.imports)
}

/// The exported operations and all instance methods, except those that give an I/O action.
fn is_compared(function: &Function) -> bool {
    let is_named = matches!(function.origin, Origin::TopLevel | Origin::External);
    let is_method = function.name.name.as_str().starts_with("_impl#");
    let is_action =
        matches!(function.ty.split_arrows().1, Type::Cons(name, _) if *name == prelude!("IO"));
    function.visibility == Visibility::Public && (is_named || is_method) && !is_action
}

/// How many calls were compared, or the shortest on which the libraries differ.
fn compare(
    operation: QName,
    samples: u32,
    sampler: &mut Witnesses,
    interpreters: &mut [Interpreter; 2],
) -> Result<u32, String> {
    let mut random = fastrand::Rng::with_seed(0);
    let (mut seen, mut compared, mut differences) = (BTreeSet::new(), 0, Vec::new());
    for round in 0..samples {
        let Some(arguments) = sampler.sample(operation, round / 2 % 5, &mut |n| random.usize(..n))
        else {
            break;
        };
        let mut call = Term::Partial(operation, arguments);
        if round % 2 == 1 {
            plant_failure(&mut call, &mut random);
        }
        if !seen.insert(call.to_string()) {
            continue;
        }
        match behaviours(interpreters, &call) {
            Some([own, other]) if own != other => {
                differences.push(format!("`{call}` is {own}, not {other}"))
            }
            Some(_) => compared += 1,
            None => {}
        }
    }
    differences.into_iter().min_by_key(String::len).map_or(Ok(compared), Err)
}

/// Replaces a part of `term`, or the end of a list, by `failed`.
fn plant_failure(term: &mut Term, random: &mut fastrand::Rng) {
    let failed = Term::Partial(prelude!("failed"), Vec::new());
    let is_list = matches!(term, Term::List(_));
    let Some(children) = term.children_mut() else { return };
    let first = children.iter().take_while(|child| child.is_dictionary()).count();
    if first == children.len() {
        return;
    }
    let position = random.usize(first..children.len());
    if is_list && random.bool() {
        let cons = |tail, head| Term::Constructor(prelude!(":"), vec![head, tail]);
        *term = children.drain(..=position).rev().fold(failed, cons);
    } else if children[position].children().is_empty() || random.u8(..3) == 0 {
        children[position] = failed;
    } else {
        plant_failure(&mut children[position], random);
    }
}

/// What each library makes of a call; `None` if that cannot be told within the limits.
fn behaviours(interpreters: &mut [Interpreter; 2], call: &Term) -> Option<[String; 2]> {
    if let [Some(own), Some(other)] =
        interpreters.each_mut().map(|it| it.probe(call, PROBED_NODES, LIMITS))
    {
        return Some([own, other].map(|term| format!("`{term}`")));
    }
    let [own, other] = interpreters.each_mut().map(|interpreter| outcomes(interpreter, call));
    Some([own?, other?])
}

fn outcomes(interpreter: &mut Interpreter, call: &Term) -> Option<String> {
    let settings = Settings { error_fails: false, limits: LIMITS };
    let mut found = BTreeSet::new();
    let completion =
        interpreter.evaluate(call, &settings, &mut Script::default(), &mut |outcome| {
            found.insert(match outcome {
                Outcome::Value(value) => value.to_string(),
                Outcome::Failure(_) => "failed".to_owned(),
                Outcome::Error { .. } | Outcome::IoError(_) => "error".to_owned(),
                other => format!("{other:?}"),
            });
            ControlFlow::Continue(())
        });
    (completion == Completion::Finished).then(|| format!("{found:?}"))
}

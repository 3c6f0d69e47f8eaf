//! Runs the `Test.Prop` properties of a folder of modules, which tests the compiler, the library
//! and the interpreter together. A property with parameters is tried on random arguments.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use korma::{CompiledModule, Options, Session};
use korma_eval::{Completion, Interpreter, ModuleScope, Outcome, Script, Settings, Witnesses};
use korma_flatcurry::{Function, Linked, Module, Origin, Term, Type};

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder of modules, such as the `testsuite` of PAKCS
    folder: PathBuf,
    /// Use this standard library, not the built-in one
    #[arg(long, value_name = "DIR")]
    lib: Option<PathBuf>,
    /// How many sets of arguments a property gets
    #[arg(long, default_value_t = 100)]
    samples: u32,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<ExitCode> {
    korma_base::with_deep_stack(|| check_all(arguments))
}

fn check_all(arguments: &Arguments) -> anyhow::Result<ExitCode> {
    let mut options = Options::default();
    options.library = arguments.lib.clone();
    options.import_folders = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("curry")];
    let compilation = Session::new(options)?.compile(&[&arguments.folder])?;
    for error in compilation.diagnostics.iter().filter(|it| it.severity == korma::Severity::Error) {
        println!("left out: {}: {}", error.location, error.message);
    }
    let (mut holding, mut total) = (0, 0);
    for module in &compilation.modules {
        for (name, problem) in check_module(module, arguments.samples) {
            total += 1;
            match problem {
                None => holding += 1,
                Some(problem) => println!("{name}: {problem}"),
            }
        }
    }
    anyhow::ensure!(total > 0, "{} has no properties", arguments.folder.display());
    println!("{holding} of {total} properties hold, in {} modules", compilation.modules.len());
    Ok(if holding == total { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Each property of a module, with what is wrong with it.
fn check_module(compiled: &CompiledModule, samples: u32) -> Vec<(String, Option<String>)> {
    let module = &compiled.flatcurry;
    let modules: Vec<&Module> = compiled.imports.iter().chain([module]).map(Arc::as_ref).collect();
    let program = Linked::new(modules.iter().copied());
    let scope = ModuleScope::new(module.name, &modules);
    let (mut sampler, mut interpreter) =
        (Witnesses::new(&program, &scope), Interpreter::new(&program));
    let mut check = |property: &Function| {
        let mut random = fastrand::Rng::with_seed(0);
        let has_parameters = property.ty.split_arrows().0.len() > property.dictionary_count();
        let mut was_tested = false;
        for round in 0..if has_parameters { samples } else { 1 } {
            let arguments = sampler.sample(property.name, round % 5, &mut |n| random.usize(..n));
            let call = Term::Partial(property.name, arguments.ok_or("it has no arguments")?);
            was_tested |= holds(&mut interpreter, &call)
                .map_err(|found| format!("`{call}` gives {found}"))?;
        }
        if was_tested { Ok(()) } else { Err("its premise never holds".to_owned()) }
    };
    let properties = module.functions.iter().filter(|function| is_property(function));
    properties.map(|property| (property.name.to_string(), check(property).err())).collect()
}

/// `false` where the premise does not hold.
fn holds(interpreter: &mut Interpreter, call: &Term) -> Result<bool, String> {
    let mut outcomes = Vec::new();
    let completion =
        interpreter.evaluate(call, &Settings::default(), &mut Script::default(), &mut |outcome| {
            outcomes.push(outcome);
            ControlFlow::Continue(())
        });
    match (completion, outcomes.as_slice()) {
        (Completion::Finished, [Outcome::Value(Term::Constructor(result, _))]) => {
            match result.name.as_str() {
                "Holds" => Ok(true),
                "Vacuous" => Ok(false),
                other => Err(other.to_owned()),
            }
        }
        _ => Err(format!("{outcomes:?}, {completion:?}")),
    }
}

fn is_property(function: &Function) -> bool {
    fn is_verdict(ty: &Type) -> bool {
        matches!(ty, Type::Cons(name, inner) if match name.to_string().as_str() {
            "Prelude.IO" => inner.iter().all(is_verdict),
            name => name == "Test.Prop.Prop",
        })
    }
    function.origin == Origin::TopLevel && is_verdict(function.ty.split_arrows().1)
}

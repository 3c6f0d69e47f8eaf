//! All that must hold of a generated program.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::Path;

use fastrand::Rng;
use korma_base::prelude;
use korma_db::{Database, Module, Options, Selection};
use korma_eval::Outcome;
use korma_flatcurry::{Function, Origin, Term, Type, check_well_formed};
use korma_infer::Verdict;
use korma_infer::precise::stated_condition;

use super::campaign::Bug;
use super::echo::Echo;
use super::programs::Tally;
use crate::soundness::{Claims, Effort, Papers, Refuter};

const KIT: [(&str, &str); 2] =
    [("Kit.curry", include_str!("Kit.curry")), ("Line.curry", include_str!("Line.curry"))];
pub const EFFORT: Effort = Effort { search_steps: 3_000, samples: 6, steps_for_a_call: 2_000 };
/// For one program in this many, the whole of `korma check` runs, with witnesses and warnings.
const FULL_CHECKS: u32 = 4;
/// Each new seed of the random policy has the library judged again.
const CASES_FOR_A_SEED: u64 = 4_096;

/// The options of the default method. The paper's runs at all depths anyway.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Setting {
    pub depth: usize,
    pub error_fails: bool,
    pub smt: bool,
    pub random_policy: Option<u64>,
}

pub struct Oracle {
    db: Database,
    papers: Papers,
}

impl Setting {
    /// A program that calls `error` is analysed with and without `--error`.
    pub fn of_case(case: u64, program: &str, has_solver: bool) -> Vec<Setting> {
        let mut rng = Rng::with_seed(!case);
        let random_policy = (case % 2 == 1).then_some(case / CASES_FOR_A_SEED);
        let (depth, smt) = match rng.u32(..32) {
            _ if random_policy.is_some() => (1, false),
            0 => (1, rng.u32(..4) == 0 && has_solver),
            1..4 => (2, false),
            4..6 => (5, false),
            _ => (1, false),
        };
        let modes =
            if program.contains("error") { vec![false, true] } else { vec![rng.u32(..8) == 0] };
        modes
            .into_iter()
            .map(|error_fails| Setting { depth, error_fails, smt, random_policy })
            .collect()
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flag = |is_on: bool, flag: &'static str| if is_on { flag } else { "" };
        let (error, smt) = (flag(self.error_fails, " --error"), flag(self.smt, " --smt"));
        let policy = flag(self.random_policy.is_some(), ", random policy");
        write!(f, "--depth {}{error}{smt}{policy}", self.depth)
    }
}

impl Oracle {
    pub fn new(setting: Setting) -> anyhow::Result<Oracle> {
        let mut options = Options::default();
        options.current_folder = crate::repository().join("target/in-memory");
        options.depth = NonZeroUsize::new(setting.depth).unwrap_or(NonZeroUsize::MIN);
        (options.error_fails, options.smt) = (setting.error_fails, setting.smt);
        options.random_policy = setting.random_policy;
        options.threads = Some(NonZeroUsize::MIN);
        let mut db = Database::new(options)?;
        for (name, text) in KIT {
            db.set_file(Path::new(name), text.as_bytes());
        }
        Ok(Oracle { db, papers: Papers::default() })
    }

    pub fn examine(&mut self, text: &str, seed: u64, tally: &mut Tally) -> Result<(), Bug> {
        let with_files = |bug: Bug| {
            KIT.iter().fold(bug.with_file("Main.curry", text), |bug, (name, text)| {
                bug.with_file(name, text)
            })
        };
        let mut rng = Rng::with_seed(seed);
        let echo = Bug::unless_panicking(|| self.examine_main(text, &mut rng, tally));
        let echo = echo.map_err(with_files)?;
        Bug::unless_panicking(|| self.examine_echo(&echo, tally))
            .map_err(|bug| with_files(bug).with_file("Echo.curry", echo.text()))
    }

    fn examine_main(&mut self, text: &str, rng: &mut Rng, tally: &mut Tally) -> Result<Echo, Bug> {
        let (selection, module) = self.compile("Main.curry", text)?;
        let (db, program) = (&self.db, module.program(&self.db));
        let checked = (rng.u32(..FULL_CHECKS) == 0).then(|| db.check(&selection));
        let operations = checked.as_ref().map_or(&[][..], |checked| &checked.operations[0]);
        let mut refuter = Refuter::new(db, module, &program, EFFORT);
        let mut echo = Echo::default();
        for claims in Claims::of_module(db, module, &self.papers.analyse(db, module)) {
            let function = &claims.function;
            // Other functions must not decide which arguments this one gets, or it would not shrink.
            let mut rng = rng.clone();
            let samples = refuter.samples(function, &mut rng);
            refuter.refute(&claims, &samples)?;
            compare_shape(db, module, &refuter, function, tally)?;
            if module.judgement(db, stated_condition(function.name).name).is_none() {
                compare_methods(&refuter, &claims, db.options().depth.get(), &samples)?;
            }
            if let Some(operation) =
                operations.iter().find(|it| it.name == function.name.name.as_str())
            {
                echo.repeat(operation, &claims, &samples);
            }
            if function.origin == Origin::TopLevel {
                echo.set_trap(&refuter, function, &samples, &mut rng);
            }
        }
        tally.functions = [tally.functions, refuter.tally].into_iter().sum();
        Ok(echo)
    }

    fn examine_echo(&mut self, echo: &Echo, tally: &mut Tally) -> Result<(), Bug> {
        if echo.is_empty() {
            return Ok(());
        }
        let renamed = |bug| Bug { kind: "error in a witness, a condition or a trap", ..bug };
        let (_, module) = self.compile("Echo.curry", &echo.text()).map_err(renamed)?;
        let claims = Claims::of_module(&self.db, module, &self.papers.analyse(&self.db, module));
        let program = module.program(&self.db);
        echo.examine(
            &program,
            &mut Refuter::new(&self.db, module, &program, EFFORT),
            &claims,
            tally,
        )
    }

    fn compile(&mut self, path: &str, text: &str) -> Result<(Selection, Module), Bug> {
        self.db.set_file(Path::new(path), text.as_bytes());
        let db = &self.db;
        let selection = db.select(&[path]).map_err(|error| Bug::new("unreadable", error))?;
        let module = selection.targets[0].module;
        if !module.is_complete(db) {
            let error = db.compile(&selection).into_iter().find(|finding| finding.is_error());
            return Err(
                error.map_or(Bug::new("silent error", ""), |it| Bug::new(it.code, it.message))
            );
        }
        match check_well_formed(module.flatcurry(db), &module.program(db)).first() {
            Some(defect) => Err(Bug::new("ill-formed FlatCurry", defect)),
            None => Ok((selection, module)),
        }
    }
}

/// The shape that the kernel finds for a constant contains each of its values.
fn compare_shape(
    db: &Database,
    module: Module,
    refuter: &Refuter,
    function: &Function,
    tally: &mut Tally,
) -> Result<(), Bug> {
    let is_constant = matches!(&function.ty, Type::Cons(name, _) if *name != prelude!("IO"));
    let outcomes = is_constant.then(|| refuter.outcomes(&Term::Partial(function.name, Vec::new())));
    for outcome in outcomes.flatten().into_iter().flatten().take(4) {
        let Outcome::Value(value) = outcome else { continue };
        let Some((shape, contains)) = module.describes(db, function.name, &value) else { continue };
        tally.shapes += 1;
        if !contains {
            let description = format!("`{}` is `{value}`, which is not in {shape}", function.name);
            return Err(Bug::new("value outside its shape", description));
        }
    }
    Ok(())
}

/// The default method admits every call that the paper's does.
fn compare_methods(
    refuter: &Refuter,
    claims: &Claims,
    depth: usize,
    samples: &[Vec<Term>],
) -> Result<(), Bug> {
    let default = &claims.default.verdict;
    let is_better = |paper: &Verdict| match (paper, default) {
        (Verdict::Failing, _) | (_, Verdict::Total) => false,
        (Verdict::Total, _) | (_, Verdict::Failing) => true,
        _ => samples.iter().any(|arguments| {
            [paper, default].map(|it| refuter.admits(it, arguments)) == [Some(true), Some(false)]
        }),
    };
    match claims.paper.iter().find(|(own, paper)| *own == depth && is_better(paper)) {
        Some(_) => Err(Bug::new("worse than the paper", claims.function.name)),
        None => Ok(()),
    }
}

//! `korma eval`

use std::collections::HashMap;
use std::io::{self, Write};
use std::ops::ControlFlow;

use anyhow::{Result, anyhow, bail};
use korma_base::Symbol;
use korma_db::{Database, Expression};
use korma_eval::{
    Completion, Console, Failure, Fate, Interpreter, Outcome, Place, Script, Settings, Tally, Why,
    World,
};
use korma_flatcurry::{Program, SiteId, Term, is_library};

use super::arguments::Eval;
use super::output::{Stream, printable, remark};
use super::{Status, render};
use crate::report::Locator;
use crate::{Report, Session};

/// Enough to print a few million numbers.
const DEFAULT_STEPS: u64 = 1_500_000_000;

pub(super) fn run(session: &Session, eval: &Eval) -> Result<Status> {
    let (db, file) = (&session.db, eval.file.display());
    let selection = db.select(&[&eval.file])?;
    let [target] = selection.targets.as_slice() else {
        bail!("`{file}` holds {} modules; name one of them", selection.targets.len());
    };
    let expression = Expression::new(db, target.module, &eval.expression).ok_or_else(|| {
        anyhow!("`{file}` is no readable Curry source, so an expression has no scope in it")
    })?;
    let mut locator = Locator::new(db, &selection);
    let errors =
        Report { modules: Vec::new(), diagnostics: locator.diagnostics(&expression.errors(db)) };
    if errors.has_errors() {
        render::report(&errors, &eval.common, Stream::Error)?;
    }
    // An error elsewhere in the program leaves out only what rests on it.
    let program = expression.module.program(db);
    if errors.has_errors() && program.function(expression.function).is_none() {
        return Ok(Status::Findings);
    }
    let call = korma_eval::with_default_instances(&program, &program, expression.function)
        .ok_or_else(|| anyhow!("the type of the expression is ambiguous; give it one with `::`"))?;
    let mut script = Script::from_comment(&eval.expression, &program)
        .transpose()
        .map_err(|why| anyhow!("{why}"))?;
    let mut console = Console::new(io::stdin().lock(), io::stdout(), io::stderr());
    let world: &mut dyn World = match &mut script {
        Some(script) => script,
        None => &mut console,
    };
    let mut settings = Settings { error_fails: db.options().error_fails, ..Settings::default() };
    settings.limits.steps = eval.steps.unwrap_or(DEFAULT_STEPS);

    let variables = expression.free_variables(db);
    let mut printer = Printer {
        db,
        expression,
        locator,
        variables: &variables,
        values_left: eval.limit.map_or(usize::MAX, usize::from),
        shows_every_branch: db.options().every_branch,
        has_value: false,
        failures: Failures::default(),
        status: if errors.has_errors() { Status::Findings } else { Status::Clean },
    };
    let mut tally = Tally::new(&program, settings.error_fails);
    let mut visit = |outcome: Outcome| {
        tally.add(&outcome)?;
        printer.print(outcome)
    };
    let ending =
        Interpreter::new(&program).run(&call, variables.len(), &settings, world, &mut visit);
    if let Some(script) = script {
        Stream::Output.write(|out| out.write_all(script.output.as_bytes()))?;
    }
    let fate = tally.fate(ending.completion);
    printer.print_failures(matches!(fate, Fate::Aborted(_)));
    if let Completion::Exceeded(limit) = ending.completion {
        printer.complain(&format!("stopped: the evaluation exceeded {limit}"));
    }
    if let Some(chain) = ending.io_choice {
        printer.print_io_choice(chain);
    }
    match fate {
        Fate::Aborted(failure) => printer.print_abort(&failure),
        Fate::NoValue(_) => printer.complain("no value"),
        Fate::Value | Fate::ValueSoFar | Fate::Unknown => {}
    }
    Ok(printer.status)
}

struct Printer<'a> {
    db: &'a Database,
    expression: Expression,
    locator: Locator<'a>,
    variables: &'a [Symbol],
    values_left: usize,
    shows_every_branch: bool,
    has_value: bool,
    failures: Failures,
    status: Status,
}

/// The first failure at each place, and how many there were.
#[derive(Default)]
struct Failures {
    counted: Vec<(Failure, u64)>,
    /// By where it failed, and by the last call outside the library.
    positions: HashMap<[Option<Place>; 2], usize>,
}

/// How many places the line about the failures beside a value names.
const MOST_PLACES: usize = 2;

impl Failures {
    fn add(&mut self, failure: Failure) {
        let own = failure.chain.iter().rev().find(|place| !is_library(place.function.module));
        let key = [failure.site(), own.copied()];
        let position = *self.positions.entry(key).or_insert(self.counted.len());
        match self.counted.get_mut(position) {
            Some((_, count)) => *count += 1,
            None => self.counted.push((failure, 1)),
        }
    }
}

impl Printer<'_> {
    /// Breaks where the program ends, or where nobody wants more of it.
    fn print(&mut self, outcome: Outcome) -> ControlFlow<()> {
        let ends_program =
            matches!(outcome, Outcome::Error { .. } | Outcome::IoError(_) | Outcome::Exit(_));
        match outcome {
            Outcome::Value(value) => {
                self.has_value = true;
                self.values_left -= 1;
                say(&self.with_bindings(&value))?;
            }
            Outcome::Done | Outcome::Exit(0) => self.has_value = true,
            Outcome::Failure(failure) if self.shows_every_branch => {
                self.print_failure(&failure, 1)?
            }
            Outcome::Failure(failure) => self.failures.add(failure),
            Outcome::Error { message, .. } => self.complain(&format!("error: {message}")),
            Outcome::IoError(message) => self.complain(&format!("I/O error: {message}")),
            Outcome::Exit(status) => {
                self.complain(&format!("the program ended with status {status}"))
            }
            Outcome::Suspended => self.complain("suspended: it waits for a free variable"),
            Outcome::Unsupported(what) => self.complain(&format!("korma cannot run {what}")),
            Outcome::Exceeded(limit) => {
                self.complain(&format!("stopped: a branch exceeded {limit}"))
            }
        }
        if ends_program || self.values_left == 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn with_bindings(&self, value: &Term) -> String {
        match value.children().split_last() {
            Some((result, values)) if !self.variables.is_empty() => {
                let bindings = self.variables.iter().zip(values);
                let bindings: Vec<_> = bindings.map(|(name, it)| format!("{name}={it}")).collect();
                format!("{{{}}} {result}", bindings.join(", "))
            }
            _ => value.to_string(),
        }
    }

    /// Beside a value or an abort they are mostly rules that did not match, and get one line.
    fn print_failures(&mut self, has_aborted: bool) {
        let failures = std::mem::take(&mut self.failures).counted;
        if !self.has_value && !has_aborted {
            _ = failures.iter().try_for_each(|(it, count)| self.print_failure(it, *count));
        } else if !failures.is_empty() {
            let place = |(failure, count): &(Failure, u64)| {
                let finding = self.expression.describe(self.db, failure);
                format!("{}{}", self.locator.diagnostic(&finding).location, times(*count))
            };
            let places: Vec<String> = failures.iter().take(MOST_PLACES).map(place).collect();
            let more = match failures.len() - places.len() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            let places = places.join(", ");
            self.complain(&format!("other branches failed at {places}{more}; see --every-branch"));
        }
    }

    /// Where it failed, then the calls that led there, the innermost first.
    fn print_failure(&mut self, failure: &Failure, count: u64) -> ControlFlow<()> {
        self.status = Status::Findings;
        let found = self.locator.diagnostic(&self.expression.describe(self.db, failure));
        say(&format!("failed at {}: {}{}", found.location, found.message, times(count)))?;
        let mut callers = found.chain.iter().rev().skip(1);
        callers.try_for_each(|it| say(&format!("  from {}: {}", it.location, it.message)))
    }

    fn print_abort(&mut self, failure: &Failure) {
        _ = self.print_failure(failure, 1);
        if let Why::Error(message) = &failure.why {
            self.complain(&format!("error: {message}"));
        }
        self.complain("aborted");
    }

    fn print_io_choice(&mut self, mut chain: Vec<Place>) {
        let is_own = |it: &Place| it.site != SiteId::NONE && !is_library(it.function.module);
        chain.truncate(chain.iter().rposition(is_own).map_or(0, |last| last + 1));
        let finding = self.expression.describe(self.db, &Failure { why: Why::Failed, chain });
        let location = self.locator.diagnostic(&finding).location;
        self.complain(&format!("non-determinism in I/O: the action makes a choice at {location}"));
    }

    fn complain(&mut self, line: &str) {
        self.status = Status::Findings;
        remark(line);
    }
}

/// Breaks if the reader has left.
fn say(line: &str) -> ControlFlow<()> {
    match writeln!(io::stdout(), "{}", printable(line)) {
        Ok(()) => ControlFlow::Continue(()),
        Err(_) => ControlFlow::Break(()),
    }
}

fn times(count: u64) -> String {
    if count == 1 { String::new() } else { format!(" ({count} times)") }
}

//! `korma eval`

use std::io::{self, Write};
use std::ops::ControlFlow;

use anyhow::{Result, anyhow, bail};
use korma_db::{Database, Expression};
use korma_eval::{Completion, Console, Interpreter, Outcome, Script, Settings, World};

use super::arguments::Eval;
use super::output::{Stream, printable, remark};
use super::{Status, render};
use crate::report::Locator;
use crate::{Report, Session};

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
        return Ok(Status::Findings);
    }

    let program = expression.module.program(db);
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
    settings.limits.steps = eval.steps.unwrap_or(settings.limits.steps);

    let limit = eval.limit.map_or(usize::MAX, usize::from);
    let mut printer =
        Printer { db, expression, locator, values_left: limit, status: Status::Clean };
    let completion =
        Interpreter::new(&program).evaluate(&call, &settings, world, &mut |it| printer.print(&it));
    if let Some(script) = script {
        Stream::Output.write(|out| out.write_all(script.output.as_bytes()))?;
    }
    if let Completion::Exceeded(limit) = completion {
        printer.complain(&format!("stopped: the evaluation exceeded {limit}"));
    }
    Ok(printer.status)
}

struct Printer<'a> {
    db: &'a Database,
    expression: Expression,
    locator: Locator<'a>,
    values_left: usize,
    status: Status,
}

impl Printer<'_> {
    fn print(&mut self, outcome: &Outcome) -> ControlFlow<()> {
        let lines = match outcome {
            Outcome::Value(value) => {
                self.values_left -= 1;
                vec![value.to_string()]
            }
            Outcome::Done | Outcome::Exit(0) => Vec::new(),
            Outcome::Failure(failure) => self.failure(failure),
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
        };
        let is_heard =
            lines.iter().all(|line| writeln!(io::stdout(), "{}", printable(line)).is_ok());
        if is_heard && self.values_left > 0 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    /// Where it failed, then the calls that led there, the innermost first.
    fn failure(&mut self, failure: &korma_eval::Failure) -> Vec<String> {
        self.status = Status::Findings;
        let diagnostic = self.locator.diagnostic(&self.expression.describe(self.db, failure));
        let callers = diagnostic.chain.iter().rev().skip(1);
        let first = format!("failed at {}: {}", diagnostic.location, diagnostic.message);
        [first]
            .into_iter()
            .chain(callers.map(|it| format!("  from {}: {}", it.location, it.message)))
            .collect()
    }

    fn complain(&mut self, line: &str) -> Vec<String> {
        self.status = Status::Findings;
        remark(line);
        Vec::new()
    }
}

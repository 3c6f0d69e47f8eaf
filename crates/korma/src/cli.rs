//! The command line.

mod arguments;
mod baseline;
mod check;
mod compile;
mod eval;
mod explain;
mod interrupt;
mod output;
mod progress;
mod render;
mod types;
mod watch;

use std::io;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::CommandFactory;

use self::arguments::{Arguments, Command, Common};

pub use self::render::write_in_all_formats;
use crate::Session;

/// Runs `korma` with the arguments of the process.
pub fn run_command_line() -> ExitCode {
    let arguments = Arguments::from_process();
    match korma_base::with_deep_stack(|| run(arguments.command)) {
        Ok(Status::Clean) => ExitCode::SUCCESS,
        Ok(Status::Findings) => ExitCode::from(1),
        Err(error) if error.downcast_ref().is_some_and(output::is_closed_pipe) => ExitCode::SUCCESS,
        Err(error) => {
            complain(&error);
            ExitCode::from(2)
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Clean,
    Findings,
}

impl Status {
    fn of<T>(findings: &[T]) -> Status {
        if findings.is_empty() { Status::Clean } else { Status::Findings }
    }
}

fn run(command: Command) -> Result<Status> {
    match command {
        Command::Check(it) => {
            in_session(&it.common, &it.inputs.paths, |session| check::run(session, &it))
        }
        Command::Types(it) => {
            in_session(&it.common, &it.inputs.paths, |session| types::run(session, &it))
        }
        Command::Compile(it) => {
            in_session(&it.common, &it.inputs.paths, |session| compile::run(session, &it))
        }
        Command::Eval(it) => in_session(&it.common, std::slice::from_ref(&it.file), |session| {
            eval::run(session, &it)
        }),
        Command::Lsp { common, .. } => {
            let ending = korma_lsp::serve(common.options(), io::stdin(), io::stdout())?;
            // The protocol asks for status 1 if the client leaves without `shutdown`.
            Ok(if ending == korma_lsp::Ending::Orderly { Status::Clean } else { Status::Findings })
        }
        Command::Explain { code } => explain::run(code.as_deref()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "korma", &mut script);
            output::print(&String::from_utf8_lossy(&script))?;
            Ok(Status::Clean)
        }
    }
}

fn in_session(
    common: &Common,
    paths: &[PathBuf],
    work: impl FnOnce(&mut Session) -> Result<Status>,
) -> Result<Status> {
    let mut options = common.options();
    if let Some((symbol, release)) = options.adopt_system_of(paths) {
        output::remark(&format!(
            "note: the package is not for PAKCS; taking `-D {symbol}={release}`"
        ));
    }
    // The system frees the memory much faster than dropping would.
    let mut session = ManuallyDrop::new(Session::new(options)?);
    let start = std::time::Instant::now();
    let status = work(&mut session)?;
    mention_solver(&session);
    if common.timings {
        _ = progress::write_timings(session.db.activity(), start.elapsed(), &mut io::stderr());
    }
    Ok(status)
}

fn mention_solver(session: &Session) {
    if let Some(trouble) = session.db.solver_trouble() {
        output::remark(&format!("warning: {trouble}; what only it could prove stays unproved"));
    }
}

fn complain(error: &anyhow::Error) {
    output::remark(&format!("error: {error}"));
}

//! `korma lsp`, for editors that cannot pass the word `lsp`. It runs the `korma` beside it, and so
//! is no second copy of the compiler.

use std::env::{self, consts::EXE_SUFFIX};
use std::io;
use std::process::{Command, ExitCode};

fn main() -> ExitCode {
    serve().unwrap_or_else(|error| {
        eprintln!("error: cannot run the `korma` beside this program: {error}");
        ExitCode::from(2)
    })
}

fn serve() -> io::Result<ExitCode> {
    let korma = env::current_exe()?.canonicalize()?.with_file_name(format!("korma{EXE_SUFFIX}"));
    run(Command::new(korma).arg("lsp").args(env::args_os().skip(1)))
}

/// The editor's signals then reach the server itself.
#[cfg(unix)]
fn run(command: &mut Command) -> io::Result<ExitCode> {
    Err(std::os::unix::process::CommandExt::exec(command))
}

#[cfg(not(unix))]
fn run(command: &mut Command) -> io::Result<ExitCode> {
    Ok(ExitCode::from(command.status()?.code().and_then(|it| it.try_into().ok()).unwrap_or(2)))
}

//! Z3 as a [`Solver`]. This is the only part of the crate that does I/O, and only if it is asked for.

use std::sync::mpsc::{self, Sender};
use std::{fmt, io, thread};

use easy_smt::{Context, ContextBuilder, Response};

use crate::precise::Solver;

/// Z3 counts work in units of its own, which do not depend on the machine or its load.
const RESOURCE_LIMIT: u32 = 2_000_000;
const MOST_MEGABYTES: u32 = 1024;

type Request = (Vec<String>, Sender<bool>);

/// One long-lived `z3` process, which all threads share. It is started again if it dies.
pub struct Z3 {
    requests: Sender<Request>,
}

#[derive(Debug)]
pub struct Z3Error {
    program: String,
    cause: io::Error,
}

impl Z3 {
    /// Starts the `z3` on the search path.
    pub fn start() -> Result<Z3, Z3Error> {
        Z3::start_program("z3")
    }

    pub fn start_program(program: &str) -> Result<Z3, Z3Error> {
        let (requests, incoming) = mpsc::channel();
        let (report, started) = mpsc::channel();
        let name = program.to_owned();
        // A context cannot move between threads, so one thread owns it.
        let server = thread::Builder::new().name("z3".into()).spawn(move || match launch(&name) {
            Ok(context) => {
                _ = report.send(Ok(()));
                serve(&name, context, incoming);
            }
            Err(error) => _ = report.send(Err(error)),
        });
        let outcome = server.and_then(|_| started.recv().map_err(io::Error::other)?);
        outcome
            .map(|()| Z3 { requests })
            .map_err(|cause| Z3Error { program: program.to_owned(), cause })
    }
}

impl Solver for Z3 {
    fn refutes(&self, commands: &[String]) -> bool {
        let (reply, answer) = mpsc::channel();
        self.requests.send((commands.to_vec(), reply)).is_ok() && answer.recv() == Ok(true)
    }
}

impl fmt::Display for Z3Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cause.kind() {
            io::ErrorKind::NotFound => {
                write!(
                    f,
                    "`{}` is not on the PATH; install Z3 (on Debian: `apt install z3`)",
                    self.program
                )
            }
            _ => write!(f, "could not start `{}`: {}", self.program, self.cause),
        }
    }
}

impl std::error::Error for Z3Error {}

fn launch(program: &str) -> io::Result<Context> {
    let arguments = ["-smt2".to_owned(), "-in".to_owned(), format!("-memory:{MOST_MEGABYTES}")];
    ContextBuilder::new().solver(program).solver_args(arguments).build()
}

fn serve(program: &str, context: Context, requests: mpsc::Receiver<Request>) {
    let mut running = Some(context);
    for (commands, reply) in requests {
        running = running.or_else(|| launch(program).ok());
        let response = running.as_mut().and_then(|context| ask(context, &commands).ok());
        running = running.filter(|_| response.is_some());
        _ = reply.send(response == Some(Response::Unsat));
    }
}

/// Each query starts from a reset, so that its answer does not depend on those before it.
fn ask(context: &mut Context, commands: &[String]) -> io::Result<Response> {
    let preamble = ["(reset)".to_owned(), format!("(set-option :rlimit {RESOURCE_LIMIT})")];
    for command in preamble.iter().chain(commands) {
        context.raw_send(context.atom(command.as_str()))?;
        let answer = context.raw_recv()?;
        if answer != context.atoms().success {
            return Err(io::Error::other(context.display(answer).to_string()));
        }
    }
    context.check()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refutes(z3: &Z3, assertion: &str) -> bool {
        z3.refutes(&["(declare-const x Int)".to_owned(), format!("(assert {assertion})")])
    }

    #[test]
    fn only_unsat_refutes_and_a_bad_query_does_no_harm() {
        let z3 = Z3::start().unwrap();
        let answers = ["(< (* x x) 0)", "(> x 0)", "(< y y)", "(< x x)"].map(|it| refutes(&z3, it));
        assert_eq!(answers, [true, false, false, true]);
    }

    #[test]
    fn a_missing_program_is_named() {
        let error = Z3::start_program("no-such-solver").err().unwrap().to_string();
        assert!(error.starts_with("`no-such-solver` is not on the PATH"), "{error}");
    }
}

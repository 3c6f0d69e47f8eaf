//! Z3 as a [`Solver`]. This is the only part of the crate that does I/O, and only if it is asked for.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{fmt, io, thread};

use crate::precise::Solver;

/// Z3 counts work in units of its own, which do not depend on the machine or its load.
const RESOURCE_LIMIT: u32 = 2_000_000;
const MOST_MEGABYTES: u32 = 1024;

/// Many times what the resource limit takes, so only a process that hangs gets this far.
const PATIENCE: Duration = Duration::from_secs(15);
const MOST_DEATHS_IN_A_ROW: usize = 3;
const LONGEST_ANSWER: u64 = 4096;

/// One long-lived `z3` process, which all threads share. It is started again if it dies. One that
/// hangs or keeps dying is given up, and refutes nothing from then on.
pub struct Z3 {
    program: String,
    patience: Duration,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    process: Option<Process>,
    deaths_in_a_row: usize,
    /// Why it was given up.
    trouble: Option<String>,
}

#[derive(Debug)]
pub struct Z3Error {
    program: String,
    cause: io::Error,
}

impl Z3 {
    /// Starts the `z3` on the search path.
    pub fn start() -> Result<Z3, Z3Error> {
        Z3::start_program("z3", PATIENCE)
    }

    /// Why it was given up, if it was.
    pub fn trouble(&self) -> Option<String> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner).trouble.clone()
    }

    fn start_program(program: &str, patience: Duration) -> Result<Z3, Z3Error> {
        let program = program.to_owned();
        match Process::start(&program, patience) {
            Ok(process) => {
                let state = Mutex::new(State { process: Some(process), ..State::default() });
                Ok(Z3 { program, patience, state })
            }
            Err(cause) => Err(Z3Error { program, cause }),
        }
    }
}

impl Solver for Z3 {
    fn refutes(&self, commands: &[String]) -> bool {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        if state.trouble.is_some() {
            return false;
        }
        let start = || Process::start(&self.program, self.patience);
        let answer = state.process.take().map_or_else(start, Ok).and_then(|process| {
            let is_refuted = process.refutes(commands)?;
            state.process = Some(process);
            Ok(is_refuted)
        });
        let program = &self.program;
        match &answer {
            Ok(_) => state.deaths_in_a_row = 0,
            Err(error) if error.kind() == io::ErrorKind::InvalidInput => {}
            Err(error) if error.kind() == io::ErrorKind::TimedOut => {
                state.trouble = Some(format!("`{program}` was given up: {error}"));
            }
            Err(error) => {
                state.deaths_in_a_row += 1;
                state.trouble = (state.deaths_in_a_row >= MOST_DEATHS_IN_A_ROW).then(|| {
                    format!(
                        "`{program}` was given up: {error}, {MOST_DEATHS_IN_A_ROW} times in a row"
                    )
                });
            }
        }
        answer.unwrap_or(false)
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

/// Its pipes belong to a thread, since writing to them can block as well as reading.
struct Process {
    child: Child,
    commands: Sender<String>,
    answers: Receiver<String>,
    patience: Duration,
}

impl Process {
    fn start(program: &str, patience: Duration) -> io::Result<Process> {
        let mut command = Command::new(program);
        command.args(["-smt2", "-in", &format!("-memory:{MOST_MEGABYTES}")]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let ((commands, to_write), (read, answers)) = (mpsc::channel(), mpsc::channel());
        let process = Process { child, commands, answers, patience };
        let talk = move || relay(pipes?, &to_write, &read);
        thread::Builder::new().name("z3".into()).spawn(talk)?;
        process.ask("(set-option :print-success true)", &["success"], Instant::now() + patience)?;
        Ok(process)
    }

    /// Each query starts from a reset, so that its answer does not depend on those before it.
    fn refutes(&self, commands: &[String]) -> io::Result<bool> {
        let deadline = Instant::now() + self.patience;
        let preamble = ["(reset)".to_owned(), format!("(set-option :rlimit {RESOURCE_LIMIT})")];
        for command in preamble.iter().chain(commands) {
            self.ask(command, &["success"], deadline)?;
        }
        Ok(self.ask("(check-sat)", &["sat", "unsat", "unknown"], deadline)? == "unsat")
    }

    /// Fails with `InvalidInput` if Z3 refuses the command.
    fn ask(&self, command: &str, expected: &[&str], deadline: Instant) -> io::Result<String> {
        _ = self.commands.send(format!("{command}\n"));
        match self.answers.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Ok(answer) if expected.contains(&answer.as_str()) => Ok(answer),
            Ok(answer) if answer.starts_with("(error") => {
                Err(io::Error::new(io::ErrorKind::InvalidInput, answer))
            }
            Ok(_) => Err(io::Error::other("it gave an answer that is not SMT-LIB")),
            Err(RecvTimeoutError::Disconnected) => Err(io::Error::other("it ended unasked")),
            Err(RecvTimeoutError::Timeout) => {
                let reason = format!("it did not answer within {:?}", self.patience);
                Err(io::Error::new(io::ErrorKind::TimedOut, reason))
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// Gives one line of the output for each command, until either side has gone.
fn relay(
    (mut input, output): (impl Write, impl Read),
    commands: &Receiver<String>,
    answers: &Sender<String>,
) -> Option<()> {
    let mut output = BufReader::new(output);
    for command in commands {
        input.write_all(command.as_bytes()).ok()?;
        let mut line = String::new();
        output.by_ref().take(LONGEST_ANSWER).read_line(&mut line).ok().filter(|&read| read > 0)?;
        answers.send(line.trim().to_owned()).ok()?;
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refutes(z3: &Z3, assertion: &str) -> bool {
        z3.refutes(&["(declare-const x Int)".to_owned(), format!("(assert {assertion})")])
    }

    #[test]
    fn only_unsat_refutes_and_bad_queries_do_no_harm() {
        let z3 = Z3::start().unwrap();
        let bad = "(< y y)";
        let queries = ["(< (* x x) 0)", "(> x 0)", bad, bad, bad, "(< x x)"];
        assert_eq!(queries.map(|it| refutes(&z3, it)), [true, false, false, false, false, true]);
        assert_eq!(z3.trouble(), None);
    }

    #[test]
    fn a_missing_program_is_named() {
        let error = Z3::start_program("no-such-solver", PATIENCE).err().unwrap().to_string();
        assert!(error.starts_with("`no-such-solver` is not on the PATH"), "{error}");
    }
}

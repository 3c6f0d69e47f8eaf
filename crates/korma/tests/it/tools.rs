//! korma among the tools around it: code scanning, the file system, a solver and a shell.

mod sarif;
#[cfg(unix)]
mod shell;
#[cfg(unix)]
mod solver;
#[cfg(unix)]
mod watch;

//! What the database has been busy with: for progress bars, benchmarks and tests.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Counters that any thread may read while a check runs.
#[derive(Debug, Default)]
pub struct Activity {
    runs: [AtomicUsize; Phase::ALL.len()],
    nanoseconds: [AtomicU64; Phase::ALL.len()],
    done: AtomicUsize,
    planned: AtomicUsize,
}

/// A kind of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Parsing a source, or reading a `.fcy` file.
    Parse,
    /// Name resolution of a module.
    Resolve,
    /// Type checking of a module.
    Types,
    /// Translation of a module to FlatCurry.
    Desugar,
    /// The published method, on a group of mutually recursive functions.
    Paper,
    /// The precise method, on one operation.
    Precise,
    /// The search for a failing call of one operation.
    Witness,
    /// Putting a module's results into words.
    Report,
}

thread_local! {
    /// The time that the running phase has spent in the phases that it asked for.
    static NESTED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

impl Phase {
    /// In the order in which data flows through them.
    pub const ALL: [Phase; 8] = {
        use Phase::*;
        [Parse, Resolve, Types, Desugar, Paper, Precise, Witness, Report]
    };
}

impl Activity {
    /// How often a phase has run, rather than been answered from memory.
    pub fn runs(&self, phase: Phase) -> usize {
        self.runs[phase as usize].load(Relaxed)
    }

    /// The time in a phase, summed over all threads.
    pub fn time(&self, phase: Phase) -> Duration {
        Duration::from_nanos(self.nanoseconds[phase as usize].load(Relaxed))
    }

    /// The finished and the planned tasks of the stage that is running.
    pub fn progress(&self) -> (usize, usize) {
        (self.done.load(Relaxed), self.planned.load(Relaxed))
    }

    pub(crate) fn measure<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let (start, outer) = (Instant::now(), NESTED.take());
        let result = korma_base::with_deep_stack(work);
        let elapsed = start.elapsed();
        let own = elapsed.saturating_sub(NESTED.replace(outer + elapsed));
        self.runs[phase as usize].fetch_add(1, Relaxed);
        self.nanoseconds[phase as usize].fetch_add(own.as_nanos() as u64, Relaxed);
        result
    }

    pub(crate) fn plan(&self, tasks: usize) {
        self.done.store(0, Relaxed);
        self.planned.store(tasks, Relaxed);
    }

    pub(crate) fn finish_task(&self) {
        self.done.fetch_add(1, Relaxed);
    }
}

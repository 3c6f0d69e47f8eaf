//! Runs numbered cases on some threads, and keeps the bugs that they show.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, anyhow};
use korma_base::with_deep_stack;

pub struct Campaign {
    pub cases: Range<u64>,
    pub jobs: usize,
    pub most_bugs: usize,
    /// How long a case may take before it counts as a hang, which ends the process.
    pub patience: Option<Duration>,
    /// Where the files of each bug are written.
    pub folder: Option<PathBuf>,
}

/// The state of one thread.
pub trait Worker {
    type Tally: Send + std::iter::Sum;

    fn try_case(&mut self, case: u64) -> Result<Option<Bug>>;

    fn tally(self) -> Self::Tally;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bug {
    /// What shrinking must keep.
    pub kind: &'static str,
    pub description: String,
    /// The names and contents of the files that show it.
    pub files: Vec<(String, Vec<u8>)>,
}

/// A worker hands out this many cases in a row, which may share work.
pub const BATCH: u64 = 16;

enum Message {
    Started { job: usize, case: u64 },
    Finished { job: usize },
    Found { case: u64, bug: Bug },
}

impl Campaign {
    pub fn run<W: Worker>(&self, start: impl Fn() -> W + Sync) -> Result<(W::Tally, Vec<Bug>)> {
        let (next, found) = (AtomicU64::new(self.cases.start), AtomicUsize::new(0));
        let work = |job, sender: mpsc::Sender<Message>| {
            let mut worker = start();
            let batches = std::iter::repeat_with(|| next.fetch_add(BATCH, Ordering::Relaxed));
            let is_wanted = |case: &u64| {
                self.cases.contains(case) && found.load(Ordering::Relaxed) < self.most_bugs
            };
            for case in batches.flat_map(|first| first..first + BATCH).take_while(is_wanted) {
                _ = sender.send(Message::Started { job, case });
                if let Some(bug) = worker.try_case(case)? {
                    found.fetch_add(1, Ordering::Relaxed);
                    _ = sender.send(Message::Found { case, bug });
                }
            }
            _ = sender.send(Message::Finished { job });
            anyhow::Ok(worker.tally())
        };
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            let senders = std::iter::repeat_n(sender, self.jobs).enumerate();
            let spawn = |(job, sender)| scope.spawn(move || with_deep_stack(|| work(job, sender)));
            let threads: Vec<_> = senders.map(spawn).collect();
            let bugs = self.watch(&receiver)?;
            let tallies = threads
                .into_iter()
                .map(|it| it.join().map_err(|_| anyhow!("a thread panicked"))?);
            Ok((tallies.sum::<Result<_>>()?, bugs))
        })
    }

    /// Listens until all workers are done.
    fn watch(&self, receiver: &mpsc::Receiver<Message>) -> Result<Vec<Bug>> {
        let (mut running, mut bugs) = (vec![None; self.jobs], Vec::new());
        loop {
            match receiver.recv_timeout(Duration::from_secs(1)) {
                Ok(Message::Started { job, case }) => running[job] = Some((case, Instant::now())),
                Ok(Message::Finished { job }) => running[job] = None,
                Ok(Message::Found { case, bug }) => {
                    self.folder.iter().try_for_each(|folder| bug.report(case, folder))?;
                    bugs.push(bug);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(bugs),
            }
            for (case, since) in running.iter().flatten() {
                if self.patience.is_some_and(|patience| since.elapsed() > patience) {
                    println!("case {case} hangs");
                    std::process::exit(1);
                }
            }
        }
    }
}

impl Bug {
    pub fn new(kind: &'static str, description: impl ToString) -> Bug {
        Bug { kind, description: description.to_string(), files: Vec::new() }
    }

    pub fn with_file(mut self, name: &str, content: impl AsRef<[u8]>) -> Bug {
        self.files.push((name.to_owned(), content.as_ref().to_owned()));
        self
    }

    pub const PANIC: &str = "panic";

    pub fn unless_panicking<T>(work: impl FnOnce() -> Result<T, Bug>) -> Result<T, Bug> {
        catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
            let literal = payload.downcast_ref::<&str>().map(|&text| text.to_owned());
            let message = literal.or_else(|| payload.downcast_ref::<String>().cloned());
            Err(Bug::new(Bug::PANIC, message.unwrap_or_default()))
        })
    }

    fn report(&self, case: u64, folder: &Path) -> Result<()> {
        let folder = folder.join(case.to_string());
        fs::create_dir_all(&folder).with_context(|| folder.display().to_string())?;
        for (name, content) in &self.files {
            fs::write(folder.join(name), content).with_context(|| folder.display().to_string())?;
        }
        println!("{}: {}: {}", folder.display(), self.kind, self.description);
        Ok(())
    }
}

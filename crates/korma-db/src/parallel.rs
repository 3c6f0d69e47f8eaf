//! Spreads queries over threads. This only decides who computes a result first, never what it is.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Condvar, Mutex, PoisonError};

use korma_base::{Stacks, with_deep_stack};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Database;
use crate::database::Db;
use crate::registry::lock;

impl Database {
    /// The results are in the order of the items.
    pub fn map_in_parallel<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&Database, &T) -> R + Sync,
    ) -> Vec<R> {
        self.activity().plan(items.len());
        let work = |db: &Database, item| {
            let result = work(db, item);
            db.activity().finish_task();
            result
        };
        let Some(pool) = self.pool().filter(|_| items.len() > 1) else {
            return with_deep_stack(|| items.iter().map(|item| work(self, item)).collect());
        };
        // Items differ in cost by far, so an idle thread must find something left to take.
        const LONGEST_BATCH: usize = 16;
        let (db, items) = (self.clone(), items.par_iter().with_max_len(LONGEST_BATCH));
        pool.install(|| items.map_with(db, |db, item| work(db, item)).collect())
    }

    /// Runs each task after its prerequisites, so that no thread waits for a query that another
    /// one is computing. Of the tasks that are ready, the one with the lowest number goes first.
    pub(crate) fn run_in_order(
        &self,
        prerequisites: &[Vec<usize>],
        work: impl Fn(&Database, usize) + Sync,
    ) {
        self.activity().plan(prerequisites.len());
        let board = Board::new(prerequisites);
        let serve = |db: &Database| {
            let _closer = Closer(&board);
            let mut finished = None;
            while let Some(task) = board.next(finished) {
                work(db, task);
                db.activity().finish_task();
                finished = Some(task);
            }
        };
        let Some(pool) = self.pool() else { return with_deep_stack(|| serve(self)) };
        pool.in_place_scope(|scope| {
            for _ in 0..pool.current_num_threads() {
                let db = self.clone();
                scope.spawn(move |_| serve(&db));
            }
        });
    }

    /// `None` if one thread is asked for, or the system will not start more.
    fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            const MOST_THREADS: usize = 256;
            let threads = self.options().threads.or(std::thread::available_parallelism().ok());
            let stacks = Stacks::get();
            let affordable = threads?.get().min(MOST_THREADS).min(stacks.most_workers);
            let builder = (affordable > 1).then(ThreadPoolBuilder::new)?.num_threads(affordable);
            builder.stack_size(stacks.bytes).build().ok()
        };
        self.shared().pool.get_or_init(start).as_ref()
    }
}

struct Board {
    dependents: Vec<Vec<usize>>,
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    ready: BinaryHeap<Reverse<usize>>,
    /// For each task, how many of its prerequisites are not finished.
    awaited: Vec<usize>,
    running: usize,
    is_closed: bool,
}

/// Sends the other workers home when one leaves, which it may do by being cancelled.
struct Closer<'a>(&'a Board);

impl Board {
    fn new(prerequisites: &[Vec<usize>]) -> Board {
        let mut dependents = vec![Vec::new(); prerequisites.len()];
        for (task, earlier) in prerequisites.iter().enumerate() {
            earlier.iter().for_each(|&earlier| dependents[earlier].push(task));
        }
        let awaited: Vec<usize> = prerequisites.iter().map(Vec::len).collect();
        let ready = (0..awaited.len()).filter(|&task| awaited[task] == 0).map(Reverse).collect();
        let state = Mutex::new(State { ready, awaited, running: 0, is_closed: false });
        Board { dependents, state, changed: Condvar::new() }
    }

    fn next(&self, finished: Option<usize>) -> Option<usize> {
        let mut state = lock(&self.state);
        if let Some(finished) = finished {
            state.running -= 1;
            for &dependent in &self.dependents[finished] {
                state.awaited[dependent] -= 1;
                if state.awaited[dependent] == 0 {
                    state.ready.push(Reverse(dependent));
                    self.changed.notify_one();
                }
            }
        }
        let must_wait = |s: &mut State| s.ready.is_empty() && s.running > 0 && !s.is_closed;
        state = self.changed.wait_while(state, must_wait).unwrap_or_else(PoisonError::into_inner);
        let Reverse(task) = state.ready.pop().filter(|_| !state.is_closed)?;
        state.running += 1;
        Some(task)
    }
}

impl Drop for Closer<'_> {
    fn drop(&mut self) {
        lock(&self.0.state).is_closed = true;
        self.0.changed.notify_all();
    }
}

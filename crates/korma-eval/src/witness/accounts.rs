//! How a search spends its steps, and when it gives up.

/// Where the first new move of a run comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// It is of a kind that has been tried least. This covers the program's branches.
    Frontier,
    /// The same, but late in the last run, so that it costs little.
    Nearby,
    /// It may take a case towards a hint.
    Steering,
    /// It comes from the steering too, and may avoid an early end.
    Rescue,
}

#[derive(Default)]
pub(super) struct Accounts {
    /// The steps of the costliest run.
    longest: u64,
    /// Whether the last run came from the frontier.
    is_in_frontier: bool,
    frontier: u64,
    nearby: u64,
    steering: u64,
    /// The steps since a run came nearer to a hint.
    without_progress: u64,
    /// The same, or since one was offered a new kind of move.
    without_novelty: u64,
}

/// With fewer kinds of move than this, combining them is likely to pay.
const FEW_KINDS: usize = 64;
/// How long a search waits for each, in steps and in its costliest runs on top.
const STEPS_FOR_NOVELTY: u64 = 12_000;
const RUNS_FOR_NOVELTY: u64 = 3;
const STEPS_FOR_PROGRESS: u64 = 40_000;
const RUNS_FOR_PROGRESS: u64 = 8;
/// A search that stands for several waits so many times as long.
const PATIENCE_FOR_MANY_TARGETS: u64 = 3;
const ENOUGH_RUNS: u64 = 100;
const LONGEST_FUNDED_RUN: u64 = 20_000;

impl Accounts {
    pub fn note_run(&mut self, source: Source, steps: u64, is_nearer: bool, is_novel: bool) {
        *match source {
            Source::Frontier => &mut self.frontier,
            Source::Nearby => &mut self.nearby,
            Source::Steering | Source::Rescue => &mut self.steering,
        } += steps;
        self.is_in_frontier = source == Source::Frontier && self.longest > 0;
        self.longest = self.longest.max(steps);
        self.without_progress = if is_nearer { 0 } else { self.without_progress + steps };
        self.without_novelty = if is_nearer || is_novel { 0 } else { self.without_novelty + steps };
    }

    /// Costly runs get a few tries as well as cheap ones.
    pub fn is_hopeful(&self, kinds: usize, has_many_targets: bool) -> bool {
        let scale = if has_many_targets { PATIENCE_FOR_MANY_TARGETS } else { 1 };

        let patience = if kinds < FEW_KINDS { 2 * STEPS_FOR_NOVELTY } else { STEPS_FOR_NOVELTY };
        self.without_novelty / scale < patience + RUNS_FOR_NOVELTY * self.longest
            && self.without_progress / scale < STEPS_FOR_PROGRESS + RUNS_FOR_PROGRESS * self.longest
    }

    /// The steps for enough runs as costly as the present ones.
    pub fn steps_for_enough_runs(&self) -> u64 {
        self.longest.min(LONGEST_FUNDED_RUN) * ENOUGH_RUNS
    }

    /// The one that has had the fewest steps comes first. A change between the frontier and the
    /// others counts as one run, since the next one must repeat most of its moves.
    pub fn sources(&self) -> [Source; 3] {
        let toll = |is_frontier| {
            if is_frontier == self.is_in_frontier { 0 } else { self.longest }
        };
        let mut spent = [
            (self.steering + toll(false), Source::Steering),
            (self.frontier + toll(true), Source::Frontier),
            (self.nearby + 1 + toll(false), Source::Nearby),
        ];
        spent.sort_by_key(|&(steps, _)| steps);
        spent.map(|(_, source)| source)
    }
}

//! Runs calls, one after the other.
//!
//! Each run goes on to its end, and leaves the moves that it did not take in the [`Tree`]. For the
//! next run, the machine goes back to where the two part, and repeats only the rest. The
//! [`Accounts`] say which [`Source`] that run comes from.

use super::accounts::{Accounts, Source};
use super::eager::{self, GateMatches};
use super::generators::Generators;
use super::hints::Hints;
use super::replay::Replay;
use super::run::{Next, Run};
use super::sketch::sketches;
use super::steering::Steering;
use super::trail::{Advice, Guide, Trail};
use super::tree::{Decision, EdgeId, ROOT, Tree};
use super::{Style, Witness};
use crate::machine::{Demand, Event, Record, Trace};

pub(super) struct Search<'a, 'p> {
    pub run: Run<'a, 'p>,
    tree: Tree,
    steering: Steering,
    generators: Generators,
    guide: Guide,
    gate_matches: GateMatches,
}

/// While other calls wait, a stretch without a decision gets at most this share of the steps that
/// are left. It may never end.
const SHARE_OF_A_STRETCH: u64 = 3;
/// A search for many targets has many steps, but no need for longer runs.
const LONGEST_AIMED_STRETCH: u64 = 66_000;
/// A longer run pauses at its next decision.
const STEPS_PER_TURN: u64 = 22_000;
const FEWEST_STEPS_OF_A_RUN: u64 = 200;
/// In a plain search, a move is taken to have caused an end only within so many steps.
const STEPS_TO_AN_EFFECT: u64 = 200;
/// The most decisions in one run, which bounds the size of a witness.
const LONGEST_PATH: usize = 400;

impl<'a, 'p> Search<'a, 'p> {
    pub fn new(run: Run<'a, 'p>) -> Search<'a, 'p> {
        let steering =
            Steering::new(Hints::of(run.query, &run.targets, run.machine.linker.program));
        let guide = Guide::new(run.query.leads.iter().map(|lead| &lead.trail));
        Search {
            tree: Tree::new(run.style),
            run,
            steering,
            generators: Generators::new(),
            guide,
            gate_matches: GateMatches::default(),
        }
    }

    /// Makes runs as long as they reach something new, and targets are left.
    pub fn find(&mut self, found: &mut Vec<Witness>) -> Option<()> {
        self.run.has_arguments().then_some(())?;
        self.run.machine.trace = Trace::watching(self.steering.hints.watched());
        self.run.machine.trace.has_mismatches = self.run.style == Style::Deep;
        let (mut next, mut source) = (ROOT, Source::Frontier);
        let mut accounts = Accounts::default();
        let mut granted = self.run.fuel;
        loop {
            let (fuel, progress, kinds) =
                (self.run.fuel, self.steering.progress(), self.tree.frontier.kinds());
            let advances = self.steering.advances;
            let hit = self.run_through(next);
            if self.steering.advances > advances {
                let parts = sketches(&mut self.run);
                self.run.sketchbook.learn(parts);
            }
            let last = self.tree.last_move();
            if let Some(witness) = hit.and_then(|()| self.confirm()) {
                accounts.note_run(source, fuel - self.run.fuel, true, true);
                self.run.targets.close(&witness.failure);
                found.push(witness);
                self.turn_to_open_targets()?;
                // The same failure is now an obstacle, or a part to skip.
                next = last;
                continue;
            }
            let (spent, is_nearer) = (fuel - self.run.fuel, self.steering.progress() > progress);
            accounts.note_run(source, spent, is_nearer, self.tree.frontier.kinds() > kinds);
            // A callee is known to fail, so long runs are no reason to give up.
            if self.run.style == Style::Deep && !self.run.query.leads.is_empty() {
                let more = accounts.steps_for_enough_runs().saturating_sub(granted);
                (self.run.fuel, granted) = (self.run.fuel + more, granted + more);
            }
            if next != ROOT {
                self.tree.frontier.note_run(self.tree[next].group, (!is_nearer).then_some(spent));
            }
            if is_nearer && source == Source::Rescue && self.tree[next].offer.may_be_remedy() {
                self.tree.note_remedy(next);
            }
            let is_hopeful =
                accounts.is_hopeful(self.tree.frontier.kinds(), self.run.targets.has_many_faults());
            (is_hopeful && self.run.fuel > FEWEST_STEPS_OF_A_RUN).then_some(())?;
            (next, source) = accounts.sources().into_iter().find_map(|source| self.pop(source))?;
        }
    }

    /// With new hints and new steps. `None` if there are none.
    fn turn_to_open_targets(&mut self) -> Option<()> {
        let Run { query, targets, machine, fuel, .. } = &mut self.run;
        (!targets.is_empty()).then_some(())?;
        self.steering.hints = Hints::of(query, targets, machine.linker.program);
        *fuel = query.steps;
        Some(())
    }

    fn pop(&mut self, source: Source) -> Option<(EdgeId, Source)> {
        match source {
            Source::Frontier => Some((self.tree.pop()?, source)),
            Source::Nearby => Some((self.tree.pop_nearby()?, source)),
            Source::Steering | Source::Rescue => {
                let (edge, avoids_end) = self.steering.pop(&self.run, &mut self.tree)?;
                Some((edge, if avoids_end { Source::Rescue } else { Source::Steering }))
            }
        }
    }

    /// Replays the call of the present run. The machine loses its state.
    fn confirm(&mut self) -> Option<Witness> {
        let moves =
            self.tree.path.iter().filter_map(|it| Some((it.at?, &self.tree[it.taken?].offer)));
        let trail = Trail::of(&self.run, moves);
        let candidate = self.run.candidate(trail)?;
        let trace = std::mem::take(&mut self.run.machine.trace);
        let Run { machine, forms, query, entry, targets, fuel, .. } = &mut self.run;
        let witness = Replay { machine, forms, query, entry, targets, fuel }.confirm(candidate);
        self.run.machine.trace = trace;
        // The run has taken a shortcut that does not hold, so it has only strayed.
        if witness.is_none()
            && let Some(site) = self.tree.taken().find_map(|it| it.key.site)
        {
            self.steering.note_end(&mut self.run, &self.tree, site);
        }
        self.tree.path.clear();
        witness
    }

    /// Repeats the moves up to `edge`, and goes on to the end. `None` unless its call is worth a
    /// replay.
    fn run_through(&mut self, edge: EdgeId) -> Option<()> {
        self.steering.begin_run();
        self.tree.begin_run(edge);
        let mut repeated = self.tree.go_back_towards(edge);
        let (mut next, mut last) = match self.tree.path.pop() {
            Some(decision) => {
                self.run.restore(&decision.snapshot);
                (Next::Decide(decision.event), decision.parent)
            }
            None => {
                self.run.start();
                (self.run_to_decision(repeated.is_empty()), ROOT)
            }
        };
        let mut fuel_at_start = self.run.fuel;
        loop {
            let event = match next {
                Next::Decide(event) => event,
                Next::Replay => return Some(()),
                Next::Run | Next::Stop | Next::Strayed(_) | Next::Skipped(_) => return None,
            };
            self.note_decision(event, last);
            last = match repeated.pop() {
                Some(edge) => {
                    fuel_at_start = self.run.fuel;
                    edge
                }
                None => self.decide(event, fuel_at_start - self.run.fuel > STEPS_PER_TURN)?,
            };
            self.run.make(event, self.tree.take(last))?;
            let progress = self.steering.progress();
            next = self.run_to_decision(repeated.is_empty());
            if self.steering.progress() > progress {
                fuel_at_start = self.run.fuel;
            }
        }
    }

    /// There is something to learn only from a stretch that `is_new`.
    fn run_to_decision(&mut self, is_new: bool) -> Next {
        let fuel = self.run.fuel;
        let share = match self.tree.frontier.is_empty() {
            true => fuel,
            false if self.run.query.targets.is_empty() => fuel / SHARE_OF_A_STRETCH,
            false => LONGEST_AIMED_STRETCH.min(fuel / SHARE_OF_A_STRETCH),
        };
        let mut follows_move = true;
        loop {
            match self.run_stretch(fuel - share, is_new, std::mem::take(&mut follows_move)) {
                Next::Skipped(_) => self.run.call.progress.is_doomed = false,
                next => return next,
            }
        }
    }

    fn run_stretch(&mut self, reserved: u64, is_new: bool, follows_move: bool) -> Next {
        let fuel = self.run.fuel;
        let next = self.run.advance(reserved);
        let records = self.run.machine.trace.take();
        let doom = records.iter().find_map(|record| match *record {
            Record::Doom(origin) => Some(origin),
            _ => None,
        });
        self.steering.follow_course(&mut self.run, &records);
        if is_new {
            self.steering.learn_from(&mut self.run, &mut self.tree, records);
        }
        let was_doomed = self.run.call.progress.is_doomed;
        self.run.call.progress.is_doomed |= doom.is_some();
        if was_doomed || !is_new {
            return next;
        }
        let end = doom.or(if let Next::Strayed(origin) | Next::Skipped(origin) = next {
            Some(origin)
        } else {
            None
        });
        if follows_move
            && let Some(last) = self.tree.path.last().and_then(|decision| decision.taken)
        {
            let is_effect =
                self.run.style == Style::Deep || fuel - self.run.fuel < STEPS_TO_AN_EFFECT;
            self.tree.note_outcome(last, end.is_some() && is_effect);
        }
        if let Some(origin) = end.filter(|_| !self.run.call.progress.is_off_course) {
            self.steering.note_end(&mut self.run, &self.tree, origin);
        }
        next
    }

    fn decide(&mut self, event: Event, pauses: bool) -> Option<EdgeId> {
        (self.tree.path.len() < LONGEST_PATH).then_some(())?;
        if let Event::Demand(Demand::Comparison(comparison)) = event {
            self.steering.hindsight.suggest_spelling(&mut self.run, &mut self.tree, comparison);
        }
        let mut offers = self.generators.offers(&mut self.run, &mut self.steering.hints, event);
        self.gate_matches.put_first(&mut offers, &self.steering.hints, &self.run.machine.linker);
        if self.tree.is_eager() {
            eager::put_first(&mut offers, &mut self.run, &self.tree);
        }
        self.run.spend(2 * offers.len() as u64);
        let advice = self.advice().cloned();
        if let Some((advice, hole)) = advice.as_ref().zip(self.tree.path.last()?.hole) {
            advice.add_to(&mut offers, &mut self.run, hole);
        }
        let taken = self.tree.branch(&offers, advice.map(|it| it.mark), pauses)?;
        if let Event::Demand(Demand::Parse(_)) = event {
            self.steering.hindsight.suggest_printing(&self.tree, taken);
        }
        Some(taken)
    }

    /// The move that a callee's witness took at the present decision.
    fn advice(&self) -> Option<&Advice> {
        let (present, before) = self.tree.path.split_last()?;
        let context = present.context?;
        self.guide.advice(context, before.iter().filter(|it| it.context == Some(context)).count())
    }

    fn note_decision(&mut self, event: Event, parent: EdgeId) {
        let at = self.run.machine.waiting_codes().next();
        let hole = match event {
            Event::Demand(Demand::Value { unknown, .. }) => self.run.hole_at(unknown),
            _ => None,
        };
        let context = at.and_then(|at| self.guide.recognize(self.run.machine, at));
        let snapshot = self.run.snapshot();
        self.tree.path.push(Decision { parent, event, hole, at, context, taken: None, snapshot });
    }
}

//! Proves that the calls of a function do not fail at one place, though they may fail at others.

use korma_base::QName;
use korma_flatcurry::Primitive;

use crate::code::{Focus, is_settled_by_paper};
use crate::{Branches, Environment, Policy, Prover, Step};

/// It keeps its [`Prover`] to itself, whose attempts miss all other failures and so prove no claim.
pub struct FaultProver<'h> {
    prover: Prover<'h>,
    start: QName,
}

impl<'h> FaultProver<'h> {
    /// `fault` is a call or a case in the module of `start`. `None` if no run could speak of it.
    pub fn new(
        start: QName,
        fault: &[Step],
        environment: &'h dyn Environment,
        policy: &'h dyn Policy,
        error_fails: bool,
    ) -> Option<FaultProver<'h>> {
        let program = environment.program();
        let is_total = |name| {
            let by_contract = || {
                environment
                    .contract(name)
                    .is_some_and(|it| it.is_about(name) && it.is_total_in(Branches::All))
            };
            program.function(name).is_some_and(|it| Primitive::of(it).is_none())
                && (is_settled_by_paper(environment, name) || by_contract())
        };
        let focus = Focus::new(program, start, fault, &is_total)?;
        let group: Vec<QName> = focus.leading().collect();
        let mut prover = Prover::new(&group, environment, policy, Branches::All, error_fails);
        prover.machine.code.focus = Some(focus);
        Some(FaultProver { prover, start })
    }

    /// Whether a run shows that no branch of any call fails or aborts by way of the fault.
    pub fn excludes_fault(&mut self) -> bool {
        let function = self.prover.function(self.start);
        let attempt = self.prover.attempt(function, &[]);
        // A failure that a capsule stops is still one, to a choice that waits for it.
        attempt.is_complete() && attempt.hits().is_empty() && !attempt.has_met_capsule()
    }

    /// The functions on the ways from the start to the fault.
    pub fn leading(&self) -> impl Iterator<Item = QName> {
        self.prover.code().focus.iter().flat_map(Focus::leading)
    }

    /// The functions that a call at the fault may fail in.
    pub fn below(&self) -> impl Iterator<Item = QName> {
        self.prover.code().focus.iter().flat_map(Focus::below)
    }

    /// Those of the latest run.
    pub fn steps(&self) -> u64 {
        self.prover.steps()
    }

    /// See [`Code::own_size`](crate::Code::own_size).
    pub fn own_size(&self) -> usize {
        self.prover.code().own_size()
    }
}

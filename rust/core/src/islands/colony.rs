//! The seam that hides how tours are found.
//!
//! A kind of colony only searches. Its number, its iteration, its random streams and its
//! best-so-far tour are kept for it, by [`crate::islands::island::Island`].

use serde::{Serialize, de::DeserializeOwned};

use super::diversity::ArcCounts;
use crate::model::costs::{Costs, Edit, Reslotting};
use crate::model::tour::Tour;
use crate::support::error::Result;
use crate::support::random::Stream;

/// Each method must be a function of its arguments and of [`Colony::state`] alone: rewinding and
/// recovery compute iterations again, on any number of threads, and count on the same bits.
pub trait Colony: Sized + Send + Sync {
    type Environment: Environment;
    /// Equal states must serialise to equal bytes. Checkpoints hold those bytes.
    type State: Serialize + DeserializeOwned + Send + Sync;

    fn new(environment: &Self::Environment, stream: Stream) -> Self;

    fn iterate(&mut self, environment: &Self::Environment, iteration: Iteration) -> Outcome;

    /// Learns from an accepted `migrant`. `best` is the best-so-far tour after the acceptance,
    /// which is the migrant under some rules only.
    fn take_migrant(&mut self, environment: &Self::Environment, migrant: &Tour, best: &Tour);

    /// Carries the colony over a change, and gives `best` repaired. `environment` is the new one.
    fn enter(
        &mut self,
        environment: &Self::Environment,
        change: &Change,
        best: Option<&Tour>,
    ) -> Option<Tour>;

    fn state(&self) -> Self::State;

    /// Refuses a state from outside that could make any other method panic or hang.
    fn check(environment: &Self::Environment, state: &Self::State) -> Result<()>;

    fn restored(environment: &Self::Environment, state: &Self::State) -> Self;

    /// Like [`Self::restored`], for a colony that has memory worth keeping.
    fn rewind(&mut self, environment: &Self::Environment, state: &Self::State) {
        *self = Self::restored(environment, state);
    }
}

/// What the colonies of one process share between two changes.
pub trait Environment: Send + Sync {
    fn costs(&self) -> &Costs;

    /// Becomes the next environment. A refused edit changes nothing.
    fn apply(&mut self, edit: &Edit) -> Result<Reslotting>;

    /// About how long a colony's iteration takes, in steps of an ant. It never changes a result.
    fn steps_per_iteration(&self) -> usize {
        self.costs().size()
    }

    /// Whether one colony's iteration is quicker on several threads.
    fn gains_from_threads(&self) -> bool {
        false
    }
}

/// For a colony that needs nothing else.
impl Environment for Costs {
    fn costs(&self) -> &Costs {
        self
    }

    fn apply(&mut self, edit: &Edit) -> Result<Reslotting> {
        Costs::apply(self, edit)
    }
}

/// The iteration that a colony is to do.
#[derive(Clone, Copy)]
pub struct Iteration<'a> {
    pub colony: u32,
    /// Counts from 1, through all environments.
    pub number: u64,
    /// None in the first iteration, which must find a tour.
    pub best: Option<&'a Tour>,
    /// The only source of chance. No other colony or iteration shares it.
    pub stream: Stream,
    /// How many threads of the current rayon pool it may use.
    pub threads: usize,
    pub measures_diversity: bool,
}

/// What one iteration brought.
#[derive(Default)]
pub struct Outcome {
    /// The shortest tour found. It may be left out unless it is shorter than the best-so-far.
    pub tour: Option<Tour>,
    /// Wanted where diversity is measured.
    pub arc_counts: Option<ArcCounts>,
}

/// How an environment came from the one before.
pub struct Change<'a> {
    pub edit: &'a Edit,
    pub reslotting: &'a Reslotting,
    /// The new unit of lengths over the old one.
    pub unit_ratio: f64,
}

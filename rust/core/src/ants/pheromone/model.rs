//! What an ant colony asks of a pheromone model.

use serde::{Serialize, de::DeserializeOwned};

use crate::ants::environment::AntEnvironment;
use crate::ants::trails::Trails;
use crate::islands::colony::{Change, Iteration};
use crate::model::costs::Length;
use crate::model::tour::Tour;
use crate::support::error::Result;

/// Fewer cities have only one tour, and the pheromone model hears of no iteration or migrant.
pub const FEWEST_TO_SEARCH: usize = 3;

/// The shortest of the ants' tours in one iteration.
#[derive(Clone, Copy)]
pub struct IterationBest<'a> {
    /// None if it has the arcs of [`Trails::guide`], as it often has in a settled colony.
    pub cities: Option<&'a [u32]>,
    pub length: Length,
}

/// A model's fields are all that it remembers besides the trails, and go into every snapshot.
///
/// The trails must stay within the limits that [`Trails`] states. Ants are quickest where the
/// guide is the tour with the strongest trails, but draw rightly with any.
pub trait PheromoneModel: Clone + Serialize + DeserializeOwned + Send + Sync {
    /// `first` is a nearest-neighbour tour.
    fn new(environment: &AntEnvironment, first: &Tour) -> (Self, Trails);

    /// Ends an iteration. `best` is the best-so-far tour with `found` taken into account.
    fn update(
        &mut self,
        environment: &AntEnvironment,
        trails: &mut Trails,
        iteration: Iteration,
        found: IterationBest,
        best: &Tour,
    );

    /// See [`crate::islands::colony::Colony::take_migrant`].
    fn take_migrant(
        &mut self,
        environment: &AntEnvironment,
        trails: &mut Trails,
        migrant: &Tour,
        best: &Tour,
    );

    /// The trails after a change. `repaired` is the best-so-far tour in the new environment.
    fn enter(
        &mut self,
        environment: &AntEnvironment,
        trails: &Trails,
        change: &Change,
        repaired: &Tour,
    ) -> Trails;

    /// Refuses fields from outside that make no sense in this environment.
    fn check(&self, environment: &AntEnvironment) -> Result<()>;
}

//! The one place where a run's kind of colony is chosen.

use std::sync::Arc;

use crate::ants::{AntColony, AntEnvironment, MaxMin};
use crate::costs::Costs;
use crate::error::Result;
use crate::islands::{Colonies, Islands};
use crate::parameters::Parameters;

/// Holds no colonies at first.
pub fn colonies(
    costs: Arc<Costs>,
    parameters: Parameters,
    threads: usize,
) -> Result<Box<dyn Colonies>> {
    let environment = AntEnvironment::new(costs, parameters.checked()?);
    Ok(Box::new(Islands::<AntColony<MaxMin>>::new(environment, parameters, threads)?))
}

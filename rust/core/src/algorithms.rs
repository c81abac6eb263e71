//! The one place where a run's kind of colony is chosen.

use std::sync::Arc;

use crate::ants::{AntColony, AntEnvironment, MaxMin, MergingColony, Population, Restarting};
use crate::islands::colonies::{Colonies, Islands};
use crate::islands::colony::Colony;
use crate::islands::parameters::{Algorithm, Parameters};
use crate::model::costs::Costs;
use crate::solver::{LkColony, LkEnvironment};
use crate::support::error::Result;

/// Holds no colonies at first.
pub fn colonies(
    costs: Arc<Costs>,
    parameters: Parameters,
    threads: usize,
) -> Result<Box<dyn Colonies>> {
    let of_kind = match parameters.algorithm {
        Algorithm::Mmas if parameters.restart == 0 => ant_colonies::<AntColony<MaxMin>>,
        Algorithm::Mmas => ant_colonies::<AntColony<Restarting>>,
        Algorithm::Merge => ant_colonies::<MergingColony>,
        Algorithm::Paco | Algorithm::Eiaco | Algorithm::Riaco => {
            ant_colonies::<AntColony<Population>>
        }
        Algorithm::Lk => {
            let (environment, parameters) = (LkEnvironment::new(costs), parameters.checked()?);
            return Ok(Box::new(Islands::<LkColony>::new(environment, parameters, threads)?));
        }
    };
    of_kind(AntEnvironment::new(costs, parameters.checked()?), threads)
}

fn ant_colonies<C: Colony<Environment = AntEnvironment> + 'static>(
    environment: AntEnvironment,
    threads: usize,
) -> Result<Box<dyn Colonies>> {
    let parameters = environment.parameters;
    Ok(Box::new(Islands::<C>::new(environment, parameters, threads)?))
}

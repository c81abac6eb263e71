use pyaco_core::islands::migration::{self, Migration, Policy, Topology};
use pyaco_core::model::costs::Length;
use pyaco_core::model::tour::{Tour, check_permutation};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::convert::{OrRaise, tour_from_bytes, tour_to_bytes};
use crate::costs::Costs;
use crate::strategy::{Callback, Raised};

#[pyclass(frozen, module = "pyaco._core")]
pub struct MigrationSchedule(migration::MigrationSchedule);

#[pymethods]
impl MigrationSchedule {
    #[new]
    fn new(interval: u64) -> Self {
        Self(migration::MigrationSchedule::of_interval(interval))
    }

    #[staticmethod]
    fn of_records() -> Self {
        Self(migration::MigrationSchedule::Global)
    }

    fn is_due(&self, after: u64, through: u64, improved: bool) -> bool {
        self.0.is_due(after, through, improved)
    }

    fn next_send(&self, change: u64) -> u64 {
        self.0.next_send(change)
    }
}

#[pyclass(frozen, module = "pyaco._core")]
pub struct Acceptance(pub migration::Acceptance);

#[pymethods]
impl Acceptance {
    #[new]
    fn new(name: &str) -> PyResult<Self> {
        match name {
            "replace" => Ok(Self(migration::Acceptance::Replace)),
            "deposit" => Ok(Self(migration::Acceptance::Deposit)),
            "recombine" => Ok(Self(migration::Acceptance::Recombine)),
            _ => Err(PyValueError::new_err(format!("no rule of acceptance is called {name}"))),
        }
    }

    fn admits(&self, migrant: Length, best_so_far: Length) -> bool {
        self.0.admits(migrant, best_so_far)
    }

    #[getter]
    fn replaces_best(&self) -> bool {
        self.0.replaces_best()
    }

    #[getter]
    fn recombines(&self) -> bool {
        self.0 == migration::Acceptance::Recombine
    }
}

#[pyclass(frozen, module = "pyaco._core")]
pub struct MigrationPolicy {
    policy: Policy,
    raised: Raised,
}

/// (sender, receiver, the child if it is one)
type Accepted = (u32, u32, Option<(Length, Vec<u8>)>);

impl MigrationPolicy {
    /// Raises what the strategy raised, if `job` fails for that reason.
    pub fn consult<T>(&self, job: impl FnOnce(&Policy) -> pyaco_core::Result<T>) -> PyResult<T> {
        let raised = || self.raised.lock().ok()?.take();
        job(&self.policy).or_raise().map_err(|error| raised().unwrap_or(error))
    }
}

#[pymethods]
impl MigrationPolicy {
    #[new]
    fn new(
        receivers: Vec<Vec<u32>>,
        schedule: &MigrationSchedule,
        acceptance: &Acceptance,
    ) -> PyResult<Self> {
        let strategy = Box::new(Topology::new(receivers, schedule.0).or_raise()?);
        Ok(Self {
            policy: Policy { strategy, acceptance: acceptance.0 },
            raised: Raised::default(),
        })
    }

    #[staticmethod]
    fn asking(
        ask: Py<PyAny>,
        colonies: usize,
        every: Option<u64>,
        acceptance: &Acceptance,
    ) -> Self {
        let raised = Raised::default();
        let strategy = Box::new(Callback { colonies, every, ask, raised: raised.clone() });
        Self { policy: Policy { strategy, acceptance: acceptance.0 }, raised }
    }

    fn first_migration(
        &self,
        costs: &Costs,
        best_so_far: Vec<(Length, PyBackedBytes)>,
        discoveries: Vec<(u64, u32, Length, PyBackedBytes)>,
        after: u64,
        through: u64,
    ) -> PyResult<(u64, Vec<Accepted>)> {
        let none = Tour { cities: [].into(), length: Length::MAX };
        let tour = |length: Length, bytes: &[u8]| {
            if bytes.is_empty() {
                return Ok(none.clone());
            } else if !self.policy.reads_cities() {
                return Ok(Tour { length, ..none.clone() });
            }
            let cities = tour_from_bytes(bytes)?;
            check_permutation(&cities, costs.0.size()).or_raise()?;
            Ok(Tour { cities: cities.into(), length })
        };
        let best_so_far = best_so_far.iter().map(|(length, bytes)| tour(*length, bytes));
        let best_so_far = best_so_far.collect::<PyResult<Vec<_>>>()?;
        let found = discoveries.iter().map(|x| Ok((x.0, x.1, tour(x.2, &x.3)?)));
        let found = found.collect::<PyResult<Vec<_>>>()?;
        let (iteration, migrations) = self.consult(|policy| {
            policy.first_migration(&costs.0, &best_so_far, &found, after, through)
        })?;
        let recombines = self.policy.acceptance == migration::Acceptance::Recombine;
        let accepted = migrations.into_iter().map(|Migration { sender, receiver, tour }| {
            (sender, receiver, recombines.then(|| (tour.length, tour_to_bytes(&tour.cities))))
        });
        Ok((iteration, accepted.collect()))
    }
}

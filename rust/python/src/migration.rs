use pyaco_core::costs::Length;
use pyaco_core::migration::{self, Improvement, Pair, Policy, Round, Topology};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::OrRaise;

#[pyclass(frozen, module = "pyaco._core")]
pub struct Schedule(migration::Schedule);

#[pymethods]
impl Schedule {
    #[new]
    fn new(interval: u64) -> Self {
        Self(migration::Schedule::of_interval(interval))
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
            _ => Err(PyValueError::new_err(format!("no rule of acceptance is called {name}"))),
        }
    }

    fn admits(&self, migrant: Length, held: Length) -> bool {
        self.0.admits(migrant, held)
    }

    #[getter]
    fn replaces_best(&self) -> bool {
        self.0.replaces_best()
    }
}

#[pyclass(frozen, module = "pyaco._core")]
pub struct MigrationPolicy(pub Policy);

#[pymethods]
impl MigrationPolicy {
    #[new]
    fn new(
        receivers: Vec<Vec<u32>>,
        schedule: &Schedule,
        acceptance: &Acceptance,
    ) -> PyResult<Self> {
        let strategy = Box::new(Topology::new(receivers, schedule.0).or_raise()?);
        Ok(Self(Policy { strategy, acceptance: acceptance.0 }))
    }

    fn migrations(
        &self,
        iteration: u64,
        lengths: Vec<Length>,
        improved: Vec<u32>,
    ) -> PyResult<Vec<Pair>> {
        self.0.migrations(Round { iteration, lengths: &lengths, improved: &improved }).or_raise()
    }

    fn first_migration(
        &self,
        lengths: Vec<Length>,
        improvements: Vec<Improvement>,
        after: u64,
        through: u64,
    ) -> PyResult<(u64, Vec<Pair>)> {
        self.0.first_migration(lengths, &improvements, after, through).or_raise()
    }
}

use pyaco_core::algorithms;
use pyaco_core::islands::diversity::{self, ArcCounts};
use pyaco_core::islands::in_step::StepLog;
use pyaco_core::islands::parameters::Algorithm;
use pyaco_core::islands::{colonies, parameters};
use pyaco_core::model::costs::Length;
use pyaco_core::model::tour::Tour;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::convert::{OrRaise, duration, tour_from_bytes, tour_to_bytes};
use crate::costs::{Costs, Edit};
use crate::migration::{Acceptance, MigrationPolicy};

#[pyclass(frozen, module = "pyaco._core")]
pub struct Parameters(parameters::Parameters);

#[pymethods]
impl Parameters {
    #[new]
    #[pyo3(signature = (*, ants, alpha, beta, rho, candidates, seed, diversity_every = 0, local_search = false, algorithm = "mmas", q0 = 0.0, restart = 0, reset_on_change = false))]
    fn new(
        ants: usize,
        alpha: f64,
        beta: f64,
        rho: f64,
        candidates: usize,
        seed: u64,
        diversity_every: u64,
        local_search: bool,
        algorithm: &str,
        q0: f64,
        restart: u64,
        reset_on_change: bool,
    ) -> PyResult<Self> {
        let algorithm = match algorithm {
            "mmas" => Algorithm::Mmas,
            "paco" => Algorithm::Paco,
            "eiaco" => Algorithm::Eiaco,
            "riaco" => Algorithm::Riaco,
            "merge" => Algorithm::Merge,
            "lk" => Algorithm::Lk,
            _ => return Err(PyValueError::new_err(format!("no algorithm is called {algorithm}"))),
        };
        let parameters = parameters::Parameters {
            algorithm,
            ants,
            alpha,
            beta,
            rho,
            candidates,
            seed,
            diversity_every,
            local_search,
            q0,
            restart,
            reset_on_change,
        };
        parameters.checked().map(Self).or_raise()
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    #[staticmethod]
    fn from_bytes(data: &[u8]) -> PyResult<Self> {
        parameters::Parameters::from_bytes(data).map(Self).or_raise()
    }
}

#[pyclass(frozen, module = "pyaco._core")]
pub struct Steps(StepLog);

#[pymethods]
impl Steps {
    #[new]
    fn new() -> Self {
        Self(StepLog::default())
    }

    #[getter]
    fn iteration(&self) -> u64 {
        self.0.steps().iteration
    }

    #[getter]
    fn improvements(&self) -> Vec<(u64, u32, Length)> {
        self.0.steps().improvements.clone()
    }

    #[getter]
    fn migrations(&self) -> Vec<(u64, u32, u32, Length)> {
        self.0.steps().migrations.clone()
    }

    #[getter]
    fn diversity(&self) -> Vec<(u64, f64)> {
        self.0.steps().diversity.clone()
    }

    #[getter]
    fn branching(&self) -> Vec<(u64, f64)> {
        self.0.steps().branching.clone()
    }
}

type Advance = (u32, u64, Vec<(u64, Length)>);

#[pyclass(module = "pyaco._core")]
pub struct Colonies(Box<dyn colonies::Colonies>);

#[pymethods]
impl Colonies {
    #[new]
    fn new(py: Python, costs: &Costs, parameters: &Parameters, threads: usize) -> PyResult<Self> {
        py.detach(|| algorithms::colonies(costs.0.clone(), parameters.0, threads))
            .map(Self)
            .or_raise()
    }

    fn found(&mut self, py: Python, colony: u32) {
        py.detach(|| self.0.found(colony));
    }

    fn restore(&mut self, colony: u32, snapshot: &[u8]) -> PyResult<()> {
        self.0.restore(colony, snapshot).or_raise()
    }

    fn snapshot(&self, py: Python, colony: u32, iteration: u64) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.snapshot(colony, iteration)).or_raise()
    }

    fn change(&mut self, py: Python, edit: &Edit) -> PyResult<()> {
        py.detach(|| self.0.change(&edit.0)).or_raise()
    }

    fn iteration(&self, colony: u32) -> PyResult<u64> {
        self.0.iteration(colony).or_raise()
    }

    fn best_length(&self, colony: u32) -> PyResult<Option<Length>> {
        Ok(self.0.best(colony).or_raise()?.map(|tour| tour.length))
    }

    fn best_tour(&self, colony: u32) -> PyResult<Option<Vec<u8>>> {
        Ok(self.0.best(colony).or_raise()?.map(|tour| tour_to_bytes(&tour.cities)))
    }

    #[pyo3(signature = (policy, until, seconds, steps = None))]
    fn run_in_step(
        &mut self,
        py: Python,
        policy: &MigrationPolicy,
        until: u64,
        seconds: f64,
        steps: Option<Py<Steps>>,
    ) -> PyResult<Py<Steps>> {
        let steps = steps.map_or_else(|| Py::new(py, Steps::new()), Ok)?;
        let (time, log) = (duration(seconds), &steps.get().0);
        py.detach(|| policy.consult(|policy| self.0.run_in_step(policy, until, time, log)))?;
        Ok(steps)
    }

    fn run_ahead(&mut self, py: Python, until: u64, seconds: f64) -> Vec<Advance> {
        let advances = py.detach(|| self.0.run_ahead(until, duration(seconds)));
        advances.into_iter().map(|done| (done.colony, done.iteration, done.improvements)).collect()
    }

    fn tour_at(&self, colony: u32, iteration: u64) -> PyResult<(Length, Vec<u8>)> {
        let tour = self.0.tour_at(colony, iteration).or_raise()?;
        Ok((tour.length, tour_to_bytes(&tour.cities)))
    }

    fn accept(
        &mut self,
        py: Python,
        colony: u32,
        iteration: u64,
        tour: &[u8],
        length: Length,
        acceptance: &Acceptance,
    ) -> PyResult<()> {
        let migrant = Tour { cities: tour_from_bytes(tour)?.into(), length };
        py.detach(|| self.0.accept(colony, iteration, &migrant, acceptance.0)).or_raise()
    }

    fn skip_to(
        &mut self,
        colony: u32,
        iteration: u64,
        tour: &[u8],
        length: Length,
    ) -> PyResult<()> {
        let best = Tour { cities: tour_from_bytes(tour)?.into(), length };
        self.0.skip_to(colony, iteration, &best).or_raise()
    }

    fn receive(
        &mut self,
        py: Python,
        colony: u32,
        tour: &[u8],
        length: Length,
        acceptance: &Acceptance,
    ) -> PyResult<Option<(Length, Vec<u8>)>> {
        let migrant = Tour { cities: tour_from_bytes(tour)?.into(), length };
        let accepted = py.detach(|| self.0.receive(colony, &migrant, acceptance.0)).or_raise()?;
        Ok(accepted.map(|tour| (tour.length, tour_to_bytes(&tour.cities))))
    }

    fn forget(&mut self, iteration: u64) {
        self.0.forget(iteration);
    }

    fn take_arc_counts(&mut self, through: u64) -> Vec<(u64, u32, Vec<u8>)> {
        let taken = self.0.take_arc_counts(through);
        taken
            .into_iter()
            .map(|(iteration, colony, counts)| (iteration, colony, counts.to_bytes()))
            .collect()
    }
}

#[pyfunction]
pub fn diversity_and_branching(arc_counts: Vec<PyBackedBytes>) -> PyResult<(f64, f64)> {
    let counts: pyaco_core::Result<Vec<_>> =
        arc_counts.iter().map(|bytes| ArcCounts::from_bytes(bytes)).collect();
    let counts = counts.or_raise()?;
    Ok((diversity::total_diversity(&counts), diversity::mean_branching(&counts)))
}

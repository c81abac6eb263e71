use pyaco_core::solver::{self, Shape};
use pyo3::prelude::*;

use crate::convert::{OrRaise, duration, tour_from_bytes, tour_to_bytes};
use crate::costs::{Costs, Edit};

#[pyclass(module = "pyaco._core")]
pub struct Solver(solver::Solver);

#[pymethods]
impl Solver {
    #[new]
    #[pyo3(signature = (costs, *, colonies, seed, threads, path = false, start = None, end = None, initial = None))]
    fn new(
        py: Python,
        costs: &Costs,
        colonies: usize,
        seed: u64,
        threads: usize,
        path: bool,
        start: Option<u32>,
        end: Option<u32>,
        initial: Option<&[u8]>,
    ) -> PyResult<Self> {
        let initial = initial.map(tour_from_bytes).transpose()?;
        let shape = Shape { path, start, end };
        py.detach(|| solver::Solver::new(costs.0.clone(), shape, initial, colonies, seed, threads))
            .map(Self)
            .or_raise()
    }

    #[pyo3(signature = (seconds, iterations = None, target = None))]
    fn search(
        &mut self,
        py: Python,
        seconds: f64,
        iterations: Option<u64>,
        target: Option<f64>,
    ) -> bool {
        py.detach(|| self.0.search(duration(seconds), iterations, target))
    }

    fn apply(&mut self, py: Python, edit: &Edit) -> PyResult<()> {
        py.detach(|| self.0.apply(&edit.0)).or_raise()
    }

    #[getter]
    fn iteration(&self) -> u64 {
        self.0.iteration()
    }

    #[getter]
    fn optimal(&self) -> bool {
        self.0.optimal()
    }

    #[getter]
    fn costs(&self) -> Costs {
        Costs(self.0.costs().clone())
    }

    fn best(&self) -> (f64, Vec<u8>) {
        let cities = self.0.tour();
        (self.0.length(&cities), tour_to_bytes(&cities))
    }
}

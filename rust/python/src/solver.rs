use pyaco_core::solver::{self, Bookmark, Delivery, Pace, Shape, Threads};
use pyo3::prelude::*;

use crate::convert::{OrRaise, duration, tour_from_bytes, tour_to_bytes};
use crate::costs::{Costs, Edit};

/// (path, start, end)
type Ends = (bool, Option<u32>, Option<u32>);

fn shape_of((path, start, end): Ends) -> Shape {
    Shape { path, start, end }
}

#[pyclass(module = "pyaco._core")]
pub struct Solver {
    solver: solver::Solver,
    #[pyo3(get)]
    colonies: usize,
    #[pyo3(get)]
    seed: u64,
    #[pyo3(get)]
    free_pace: bool,
}

#[pymethods]
impl Solver {
    #[new]
    #[pyo3(signature = (costs, *, colonies, seed, threads, path = false, start = None, end = None, initial = None, free_pace = false))]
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
        free_pace: bool,
    ) -> PyResult<Self> {
        let initial = initial.map(tour_from_bytes).transpose()?;
        let shape = Shape { path, start, end };
        let pace = if free_pace { Pace::Free } else { Pace::Exact };
        py.detach(|| {
            solver::Solver::new(costs.0.clone(), shape, initial, (colonies, pace), seed, threads)
        })
        .map(|solver| Self { solver, colonies, seed, free_pace })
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
        py.detach(|| self.solver.search(duration(seconds), iterations, target))
    }

    #[pyo3(signature = (edit, shape = None))]
    fn apply(&mut self, py: Python, edit: &Edit, shape: Option<Ends>) -> PyResult<()> {
        py.detach(|| self.solver.apply(&edit.0, shape.map(shape_of))).or_raise()
    }

    fn agree(&mut self, py: Python, following: &[u8], surcharge: f64) -> PyResult<()> {
        let following = tour_from_bytes(following)?;
        py.detach(|| self.solver.agree(following, surcharge)).or_raise()
    }

    fn plan_for(&mut self, seconds: f64) {
        self.solver.breeding.plan_for(duration(seconds));
    }

    fn delegate(&mut self, colonies: Vec<u32>) {
        self.solver.breeding.delegate(&colonies);
    }

    fn bookmark(&self, colony: u32) -> (u32, u64) {
        let Bookmark { finished, iteration } = self.solver.breeding.bookmark(colony);
        (finished, iteration)
    }

    fn deliver(&mut self, colony: u32, iteration: u64, champion: &[u8]) -> PyResult<()> {
        let champion = Some(tour_from_bytes(champion)?).filter(|cities| !cities.is_empty());
        self.solver.deliver(Delivery { colony, iteration, champion }).or_raise()
    }

    #[getter]
    fn waiting(&self) -> bool {
        self.solver.breeding.is_waiting()
    }

    #[getter]
    fn shape(&self) -> Ends {
        let Shape { path, start, end } = self.solver.shape();
        (path, start, end)
    }

    #[getter]
    fn iteration(&self) -> u64 {
        self.solver.iteration()
    }

    #[getter]
    fn optimal(&self) -> bool {
        self.solver.optimal()
    }

    #[getter]
    fn costs(&self) -> Costs {
        Costs(self.solver.costs().clone())
    }

    fn best(&self) -> (f64, Vec<u8>) {
        let cities = self.solver.tour();
        (self.solver.length(&cities), tour_to_bytes(&cities))
    }
}

#[pyclass(module = "pyaco._core")]
pub struct Breeders(solver::Breeders, Threads);

#[pymethods]
impl Breeders {
    #[new]
    #[pyo3(signature = (costs, shape, *, seed, threads, horizon = None))]
    fn new(
        py: Python,
        costs: &Costs,
        shape: Ends,
        seed: u64,
        threads: usize,
        horizon: Option<f64>,
    ) -> PyResult<Self> {
        let (costs, shape, horizon) = (costs.0.clone(), shape_of(shape), horizon.map(duration));
        let breeders = py.detach(|| solver::Breeders::new(costs, shape, seed, horizon));
        Ok(Self(breeders.or_raise()?, Threads::new(threads).or_raise()?))
    }

    fn hold(&mut self, colonies: Vec<(u32, u32, u64)>) {
        let entry = |(colony, finished, iteration)| (colony, Bookmark { finished, iteration });
        self.0.hold(&colonies.into_iter().map(entry).collect::<Vec<_>>());
    }

    fn advance(&mut self, py: Python, seconds: f64) -> Vec<(u32, u64, Vec<u8>)> {
        let deliveries = py.detach(|| self.0.advance(&self.1, u64::MAX, duration(seconds)));
        let entry = |Delivery { colony, iteration, champion }| {
            (colony, iteration, tour_to_bytes(&champion.unwrap_or_default()))
        };
        deliveries.into_iter().map(entry).collect()
    }
}

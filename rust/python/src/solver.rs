use pyaco_core::solver::{self, BreedingProgress, Delivery, Pace, Shape};
use pyaco_core::support::threads::Threads;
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
    inner: solver::Solver,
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
        .map(|inner| Self { inner, colonies, seed, free_pace })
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
        py.detach(|| self.inner.search(duration(seconds), iterations, target))
    }

    #[pyo3(signature = (edit, shape = None))]
    fn apply(&mut self, py: Python, edit: &Edit, shape: Option<Ends>) -> PyResult<()> {
        py.detach(|| self.inner.apply(&edit.0, shape.map(shape_of))).or_raise()
    }

    fn penalise_changes(&mut self, py: Python, following: &[u8], surcharge: f64) -> PyResult<()> {
        let following = tour_from_bytes(following)?;
        py.detach(|| self.inner.penalise_changes(following, surcharge)).or_raise()
    }

    fn set_horizon(&mut self, seconds: f64) {
        self.inner.breeding.set_horizon(duration(seconds));
    }

    fn delegate(&mut self, colonies: Vec<u32>) {
        self.inner.breeding.delegate(&colonies);
    }

    fn breeding_progress(&self, colony: u32) -> (u32, u64) {
        let BreedingProgress { finished, iteration } = self.inner.breeding.progress(colony);
        (finished, iteration)
    }

    fn deliver(&mut self, colony: u32, iteration: u64, champion: &[u8]) -> PyResult<()> {
        let champion = Some(tour_from_bytes(champion)?).filter(|cities| !cities.is_empty());
        self.inner.deliver(Delivery { colony, iteration, champion }).or_raise()
    }

    #[getter]
    fn waiting(&self) -> bool {
        self.inner.breeding.is_waiting()
    }

    #[getter]
    fn shape(&self) -> Ends {
        let Shape { path, start, end } = self.inner.shape();
        (path, start, end)
    }

    #[getter]
    fn iteration(&self) -> u64 {
        self.inner.iteration()
    }

    #[getter]
    fn optimal(&self) -> bool {
        self.inner.optimal()
    }

    #[getter]
    fn costs(&self) -> Costs {
        Costs(self.inner.costs().clone())
    }

    fn best(&self) -> (f64, Vec<u8>) {
        let cities = self.inner.answer();
        (self.inner.length(&cities), tour_to_bytes(&cities))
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
        let entry =
            |(colony, finished, iteration)| (colony, BreedingProgress { finished, iteration });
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

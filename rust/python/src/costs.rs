use std::sync::Arc;

use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyaco_core::model::costs::{self as core, MAX_MATRIX_CITIES, PathSearch, Points, Reslotting};
use pyaco_core::model::tour::{Tour, check_permutation, true_length_along};
use pyaco_core::support::threads::Threads;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::{OrRaise, tour_from_bytes};

type Slots = (Vec<u32>, Vec<(u32, u32)>);

#[pyfunction]
pub fn reslot(size: usize, removed: Vec<u32>, added: usize) -> PyResult<Slots> {
    let reslotting = Reslotting::new(size, &removed, added).or_raise()?;
    Ok((reslotting.added, reslotting.moved))
}

#[pyclass(frozen, module = "pyaco._core")]
pub struct Edit(pub core::Edit);

#[pymethods]
impl Edit {
    #[new]
    fn new(removed: Vec<u32>, added: Vec<Vec<f64>>, arcs: Vec<(u32, u32, f64)>) -> Self {
        Self(core::Edit { removed, added, arcs })
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    #[staticmethod]
    fn from_bytes(data: &[u8]) -> PyResult<Self> {
        core::Edit::from_bytes(data).map(Self).or_raise()
    }
}

#[pyclass(frozen, module = "pyaco._core")]
pub struct Lengths(core::Lengths);

#[pymethods]
impl Lengths {
    #[getter]
    fn unit(&self) -> Option<f64> {
        self.0.unit()
    }

    fn value(&self, length: core::Length) -> f64 {
        self.0.value(length)
    }
}

#[pyclass(frozen, module = "pyaco._core")]
pub struct Paths(core::Paths);

#[pymethods]
impl Paths {
    fn passed(&self, origin: usize, destination: usize) -> PyResult<Vec<u32>> {
        self.0.passed(origin, destination).or_raise()
    }
}

#[pyclass(module = "pyaco._core")]
pub struct Costs(pub Arc<core::Costs>);

fn wrap(costs: pyaco_core::Result<core::Costs>) -> PyResult<Costs> {
    costs.map(|costs| Costs(Arc::new(costs))).or_raise()
}

impl Costs {
    fn true_cost(&self, origin: u32, destination: u32) -> f64 {
        if origin == destination { 0.0 } else { self.0.true_cost(origin, destination) }
    }
}

#[pymethods]
impl Costs {
    #[staticmethod]
    fn from_coordinates(points: PyReadonlyArray2<f64>, metric: &str) -> PyResult<Self> {
        let coordinates: Vec<_> = points.as_array().iter().copied().collect();
        wrap(core::Costs::from_coordinates(&coordinates, points.shape()[1], metric))
    }

    #[staticmethod]
    fn from_matrix(matrix: PyReadonlyArray2<f64>, symmetric: bool) -> PyResult<Self> {
        let array = matrix.as_array();
        let cells = array.iter().take(MAX_MATRIX_CITIES * MAX_MATRIX_CITIES + 1).copied().collect();
        wrap(core::Costs::from_matrix(matrix.shape()[0], cells, symmetric))
    }

    #[staticmethod]
    fn from_bytes(data: &[u8]) -> PyResult<Self> {
        wrap(core::Costs::from_bytes(data))
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    #[getter]
    fn size(&self) -> usize {
        self.0.size()
    }

    #[getter]
    fn symmetric(&self) -> bool {
        self.0.symmetric()
    }

    #[getter]
    fn metric(&self) -> Option<&'static str> {
        self.0.metric_name()
    }

    #[getter]
    fn unit(&self) -> f64 {
        self.0.scale().unit()
    }

    fn lengths(&self, py: Python) -> Lengths {
        Lengths(py.detach(|| *self.0.lengths()))
    }

    fn keep_to_fixed_point(&mut self) {
        Arc::make_mut(&mut self.0).keep_to_fixed_point();
    }

    fn coordinates<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyArray2<f64>>>> {
        let table = |flat: Vec<f64>| {
            let shape = [self.size(), flat.len() / self.size()];
            PyArray1::from_vec(py, flat).reshape(shape)
        };
        self.0.flat_coordinates().map(table).transpose()
    }

    fn matrix<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let size = self.size();
        if size > MAX_MATRIX_CITIES {
            let message = format!("a matrix holds at most {MAX_MATRIX_CITIES} cities, not {size}");
            return Err(PyValueError::new_err(message));
        }
        let cities = 0..size as u32;
        let cells =
            cities.clone().flat_map(|from| cities.clone().map(move |to| self.true_cost(from, to)));
        PyArray1::from_iter(py, cells).reshape([size, size])
    }

    fn overrides(&self) -> Vec<(u32, u32, f64)> {
        self.0.points().map(Points::all_overrides).unwrap_or_default()
    }

    fn cost(&self, origin: u32, destination: u32) -> PyResult<f64> {
        if origin.max(destination) as usize >= self.size() {
            return Err(PyValueError::new_err("an arc names an unknown city"));
        }
        Ok(self.true_cost(origin, destination))
    }

    fn shortest_paths(&self, py: Python, threads: usize) -> PyResult<(Self, Paths)> {
        let threads = Threads::new(threads).or_raise()?;
        let mut search = py.detach(|| PathSearch::new(&self.0)).or_raise()?;
        while !py.detach(|| search.step(&threads)) {
            py.check_signals()?;
        }
        let (costs, paths) = py.detach(|| search.finish()).or_raise()?;
        Ok((Self(Arc::new(costs)), Paths(paths)))
    }

    fn check_tour(&self, tour: &[u8], length: core::Length) -> PyResult<()> {
        Tour { cities: tour_from_bytes(tour)?.into(), length }.check(&self.0).or_raise()
    }

    #[pyo3(signature = (tour, closed = true))]
    fn length(&self, tour: &[u8], closed: bool) -> PyResult<f64> {
        let cities = tour_from_bytes(tour)?;
        check_permutation(&cities, self.size()).or_raise()?;
        Ok(true_length_along(&self.0, &cities, closed))
    }

    fn copy(&self) -> Self {
        Self(self.0.clone())
    }

    fn apply(&mut self, edit: &Edit) -> PyResult<()> {
        Arc::make_mut(&mut self.0).apply(&edit.0).map(drop).or_raise()
    }
}

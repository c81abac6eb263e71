use pyaco_core::costs::Length;
use pyaco_core::diversity::{self, ArcCounts};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::convert::OrRaise;

#[pyclass(frozen, module = "pyaco._core")]
pub struct Exchange(pub pyaco_core::exchange::Exchange);

#[pymethods]
impl Exchange {
    #[new]
    fn new(receivers: Vec<Vec<u32>>, interval: u64) -> PyResult<Self> {
        pyaco_core::exchange::Exchange::new(receivers, interval).map(Self).or_raise()
    }

    fn migrations(
        &self,
        iteration: u64,
        lengths: Vec<Length>,
        discoverers: Vec<u32>,
    ) -> PyResult<Vec<(u32, u32)>> {
        self.0.migrations(iteration, &lengths, &discoverers).or_raise()
    }
}

#[pyfunction]
pub fn total_diversity(arc_counts: Vec<PyBackedBytes>) -> PyResult<f64> {
    let counts: pyaco_core::Result<Vec<_>> =
        arc_counts.iter().map(|bytes| ArcCounts::from_bytes(bytes)).collect();
    Ok(diversity::total_diversity(&counts.or_raise()?))
}

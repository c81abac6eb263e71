//! Errors, tours and times between Rust and Python.

use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for pyaco_core::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| PyValueError::new_err(error.0))
    }
}

pub fn tour_to_bytes(cities: &[u32]) -> Vec<u8> {
    cities.iter().flat_map(|city| city.to_le_bytes()).collect()
}

pub fn tour_from_bytes(bytes: &[u8]) -> PyResult<Vec<u32>> {
    match bytes.as_chunks() {
        (cities, []) => Ok(cities.iter().copied().map(u32::from_le_bytes).collect()),
        _ => Err(PyValueError::new_err("a tour takes four bytes for each city")),
    }
}

/// Infinity means no limit.
pub fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX)
}

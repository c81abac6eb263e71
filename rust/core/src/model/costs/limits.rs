//! The sizes and magnitudes that a problem may have.

use crate::support::error::{Result, ensure};

pub const MAX_CITIES: usize = 250_000;
pub const MAX_MATRIX_CITIES: usize = 5_000;
/// Squares of coordinates this large are still finite.
pub const MAX_MAGNITUDE: f64 = 1e150;

pub fn check_cost(cost: f64) -> Result<()> {
    ensure!(
        (0.0..=MAX_MAGNITUDE).contains(&cost) || cost == f64::INFINITY,
        "a cost must be from 0 to {MAX_MAGNITUDE:e}, not {cost:e}"
    );
    Ok(())
}

pub fn check_coordinates(coordinates: &[f64]) -> Result<()> {
    let valid = coordinates.iter().all(|value| value.abs() <= MAX_MAGNITUDE);
    ensure!(valid, "a coordinate must be a number within ±{MAX_MAGNITUDE:e}");
    Ok(())
}

pub fn check_size(size: usize, limit: usize) -> Result<()> {
    ensure!(size > 0, "there are no cities");
    ensure!(size <= limit, "{size} cities are more than the limit of {limit}");
    Ok(())
}

//! The cost of every arc, from coordinates or a matrix.

mod arc_costs;
mod edit;
mod lengths;
mod limits;
mod matrix;
mod metric;
mod nearest;
mod paths;
mod points;
mod scale;
mod spread;
mod stored;
#[cfg(test)]
mod tests;
mod tour_scale;

pub use arc_costs::Costs;
pub use edit::{Edit, Reslotting};
pub use lengths::{Lengths, exact_sum};
pub use limits::{MAX_CITIES, MAX_MAGNITUDE, MAX_MATRIX_CITIES};
pub use metric::{Metric, Point};
pub use paths::{PathSearch, Paths};
pub use points::Points;
pub use scale::{Length, Scale};
pub use spread::Spread;
pub use tour_scale::TourScale;

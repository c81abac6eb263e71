//! Costs as bytes. Reading goes through the constructors, so it checks all that they do.

use serde::{Deserialize, Serialize};

use super::arc_costs::{Costs, Source};
use super::{Edit, MAX_MAGNITUDE};
use crate::support::encoding::{decode, encode};
use crate::support::error::{Result, ensure};

#[derive(Serialize, Deserialize)]
enum Stored {
    Points { metric: String, dimensions: usize, coordinates: Vec<f64>, arcs: Vec<(u32, u32, f64)> },
    Matrix { size: usize, cells: Vec<f64>, symmetric: bool },
}

impl Costs {
    pub fn metric_name(&self) -> Option<&'static str> {
        self.points().and_then(|points| points.metric.name(points.dimensions))
    }

    /// Each city's coordinates in turn.
    pub fn flat_coordinates(&self) -> Option<Vec<f64>> {
        let points = self.points()?;
        Some(
            points
                .coordinates
                .iter()
                .flat_map(|point| &point[..points.dimensions])
                .copied()
                .collect(),
        )
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let stored = match &self.source {
            Source::Points(points) => Stored::Points {
                metric: self.metric_name().unwrap_or_default().into(),
                dimensions: points.dimensions,
                coordinates: self.flat_coordinates().unwrap_or_default(),
                arcs: points.all_overrides(),
            },
            Source::Matrix(matrix) => Stored::Matrix {
                size: self.size,
                cells: matrix.rows().flatten().copied().collect(),
                symmetric: self.symmetric,
            },
        };
        encode(&(stored, self.dearest_given, self.always_fixed_point))
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let (stored, dearest_given, always_fixed_point): (Stored, f64, bool) =
            decode(bytes, "costs")?;
        let mut costs = match stored {
            Stored::Points { metric, dimensions, coordinates, arcs } => {
                let mut costs = Self::from_coordinates(&coordinates, dimensions, &metric)?;
                costs.apply(&Edit { arcs, ..Edit::default() })?;
                costs
            }
            Stored::Matrix { size, cells, symmetric } => Self::from_matrix(size, cells, symmetric)?,
        };
        ensure!((costs.dearest_given..=MAX_MAGNITUDE).contains(&dearest_given), "damaged costs");
        (costs.dearest_given, costs.always_fixed_point) = (dearest_given, always_fixed_point);
        costs.rescale();
        Ok(costs)
    }
}

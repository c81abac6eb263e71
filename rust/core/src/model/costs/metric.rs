//! Distances between points: TSPLIB's, and those that are not rounded.

use serde::{Deserialize, Serialize};

use crate::support::error::{Error, Result};

/// A third coordinate of 0 makes a point of the plane.
pub type Point = [f64; 3];

const EARTH_RADIUS_KM: f64 = 6371.0088;
const TSPLIB_EARTH_RADIUS_KM: f64 = 6378.388;
#[expect(clippy::approx_constant, reason = "TSPLIB defines GEO with this value")]
const TSPLIB_PI: f64 = 3.141_592;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Metric {
    Plane,
    Sphere,
    Euclidean,
    Ceiling,
    Manhattan,
    Maximum,
    PseudoEuclidean,
    Geographic,
    GeographicMetres,
}

const NAMES: [(&str, Metric, usize); 13] = [
    ("plane", Metric::Plane, 2),
    ("space", Metric::Plane, 3),
    ("sphere", Metric::Sphere, 2),
    ("EUC_2D", Metric::Euclidean, 2),
    ("EUC_3D", Metric::Euclidean, 3),
    ("CEIL_2D", Metric::Ceiling, 2),
    ("MAN_2D", Metric::Manhattan, 2),
    ("MAN_3D", Metric::Manhattan, 3),
    ("MAX_2D", Metric::Maximum, 2),
    ("MAX_3D", Metric::Maximum, 3),
    ("ATT", Metric::PseudoEuclidean, 2),
    ("GEO", Metric::Geographic, 2),
    ("GEOM", Metric::GeographicMetres, 2),
];

/// `floor` for numbers that are not negative, without a call where SSE4 is not assumed.
#[inline]
fn whole(value: f64) -> f64 {
    if value < 4e15 { value as i64 as f64 } else { value }
}

#[inline]
fn ceiling(value: f64) -> f64 {
    let below = whole(value);
    below + f64::from(u8::from(below < value))
}

/// Half of the angle between two places on the unit sphere.
#[inline]
fn half_angle(squared_chord: f64) -> f64 {
    libm::asin((0.5 * squared_chord.sqrt()).min(1.0))
}

/// TSPLIB writes an angle as degrees, a point, and minutes.
fn tsplib_radians(angle: f64) -> f64 {
    let degrees = libm::trunc(angle);
    TSPLIB_PI * (degrees + 5.0 * (angle - degrees) / 3.0) / 180.0
}

fn tsplib_geographic(from: Point, to: Point) -> f64 {
    let [latitude, longitude, _] = from.map(tsplib_radians);
    let [other_latitude, other_longitude, _] = to.map(tsplib_radians);
    let across = libm::cos(longitude - other_longitude);
    let apart = libm::cos(latitude - other_latitude);
    let together = libm::cos(latitude + other_latitude);
    let cosine = 0.5 * ((1.0 + across) * apart - (1.0 - across) * together);
    whole(TSPLIB_EARTH_RADIUS_KM * libm::acos(cosine.clamp(-1.0, 1.0)) + 1.0)
}

impl Metric {
    /// The metric of that name, and the number of coordinates that it takes.
    pub fn named(name: &str) -> Result<(Self, usize)> {
        let entry = NAMES.iter().find(|entry| entry.0 == name);
        entry.map(|entry| (entry.1, entry.2)).ok_or_else(|| Error(format!("unknown metric {name}")))
    }

    pub fn name(self, dimensions: usize) -> Option<&'static str> {
        NAMES.iter().find(|entry| (entry.1, entry.2) == (self, dimensions)).map(|entry| entry.0)
    }

    pub fn on_sphere(self) -> bool {
        matches!(self, Self::Sphere | Self::Geographic | Self::GeographicMetres)
    }

    /// Where a point lies in a flat space whose distances rank arcs as their costs do.
    pub fn place(self, point: Point) -> Point {
        let [latitude, longitude, _] = match self {
            Self::Sphere | Self::GeographicMetres => point.map(f64::to_radians),
            Self::Geographic => point.map(tsplib_radians),
            _ => return point,
        };
        let ring = libm::cos(latitude);
        [ring * libm::cos(longitude), ring * libm::sin(longitude), libm::sin(latitude)]
    }

    /// A number that ranks arcs as their costs do, from the offset between two places.
    #[inline]
    pub fn rank(self, [x, y, z]: Point) -> f64 {
        match self {
            Self::Manhattan => x.abs() + y.abs() + z.abs(),
            Self::Maximum => x.abs().max(y.abs()).max(z.abs()),
            _ => x * x + y * y + z * z,
        }
    }

    /// The cost between two points whose places are `offset` apart.
    #[inline]
    pub fn cost(self, offset: Point, points: impl FnOnce() -> (Point, Point)) -> f64 {
        let rank = self.rank(offset);
        match self {
            Self::Euclidean => whole(rank.sqrt() + 0.5),
            Self::Ceiling => ceiling(rank.sqrt()),
            Self::Plane if rank > 1e-280 => rank.sqrt(),
            // The squares have underflowed.
            Self::Plane => libm::hypot(libm::hypot(offset[0], offset[1]), offset[2]),
            Self::Manhattan | Self::Maximum => whole(rank + 0.5),
            Self::PseudoEuclidean => ceiling((rank / 10.0).sqrt()),
            Self::Sphere => 2.0 * EARTH_RADIUS_KM * half_angle(rank),
            Self::GeographicMetres => {
                whole(2000.0 * TSPLIB_EARTH_RADIUS_KM * half_angle(rank) + 1.0)
            }
            Self::Geographic => {
                let (from, to) = points();
                tsplib_geographic(from, to)
            }
        }
    }

    /// No cost exceeds this between places in a box with these sides.
    pub fn bound(self, [x, y, z]: Point) -> f64 {
        let reach = x + y + z;
        match self {
            Self::Plane => reach,
            Self::Sphere | Self::Geographic => 2.0 * TSPLIB_EARTH_RADIUS_KM * reach + 1.0,
            Self::GeographicMetres => 2000.0 * TSPLIB_EARTH_RADIUS_KM * reach + 1.0,
            _ => reach + 1.0,
        }
    }
}

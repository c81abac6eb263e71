//! The λ-branching factor: how many ways out of a city have a trail that stands out.

use super::environment::AntEnvironment;
use super::trails::Trails;

const LAMBDA: f64 = 0.05;

/// Over all cities, the candidates whose trail exceeds min + λ·(max − min) of their city's.
pub fn count_branches(environment: &AntEnvironment, trails: &Trails) -> u32 {
    let branches_of = |city: u32| {
        let candidates = &environment.nearest(city)[..environment.choices];
        let raised = || trails.raised(city).filter(|arc| candidates.contains(&arc.to));
        let levels = || raised().map(|arc| arc.level);
        let highest = levels().fold(trails.floor(), f64::max);
        let all_raised = raised().count() == candidates.len();
        let lowest = if all_raised { levels().fold(highest, f64::min) } else { trails.floor() };
        levels().filter(|&level| level > lowest + LAMBDA * (highest - lowest)).count() as u32
    };
    (0..environment.size() as u32).map(branches_of).sum()
}

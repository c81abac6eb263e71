//! The λ-branching factor: how many ways out of a city have a trail that stands out.

use super::environment::AntEnvironment;
use super::trails::Trails;

const LAMBDA: f64 = 0.05;

/// Over all cities, the candidates whose trail exceeds min + λ·(max − min) of their city's.
pub fn count_branches(environment: &AntEnvironment, trails: &Trails) -> u32 {
    let mut levels = Vec::new();
    let branches_of = |city: u32| {
        let candidates = &environment.nearest(city)[..environment.choices];
        levels.clear();
        // Those at the floor never count, and only set the minimum.
        let raised = trails.raised(city).filter(|arc| candidates.contains(&arc.to));
        raised.for_each(|arc| levels.push(arc.level));
        let highest = levels.iter().copied().fold(trails.floor(), f64::max);
        let start = if levels.len() == candidates.len() { highest } else { trails.floor() };
        let lowest = levels.iter().copied().fold(start, f64::min);
        levels.iter().filter(|&&level| level > lowest + LAMBDA * (highest - lowest)).count() as u32
    };
    (0..environment.size() as u32).map(branches_of).sum()
}

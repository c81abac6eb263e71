//! Python bindings: conversion only. `pyaco/_core.pyi` documents them.
#![expect(clippy::too_many_arguments, reason = "they are keywords in Python")]
#![expect(clippy::needless_pass_by_value, reason = "PyO3 extracts arguments by value")]

mod colonies;
mod convert;
mod costs;
mod migration;
mod solver;
mod strategy;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::colonies::{Colonies, Parameters, Steps, diversity_and_branching};
    #[pymodule_export]
    use crate::costs::{Costs, Edit, Lengths, Paths, reslot};
    #[pymodule_export]
    use crate::migration::{Acceptance, MigrationPolicy, MigrationSchedule};
    #[pymodule_export]
    use crate::solver::{Breeders, Solver};
    #[pymodule_export]
    use crate::strategy::Round;

    #[pymodule_export]
    #[expect(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MAX_CITIES: usize = pyaco_core::model::costs::MAX_CITIES;
    #[pymodule_export]
    const MAX_MATRIX_CITIES: usize = pyaco_core::model::costs::MAX_MATRIX_CITIES;
    #[pymodule_export]
    const MAX_MAGNITUDE: f64 = pyaco_core::model::costs::MAX_MAGNITUDE;
}

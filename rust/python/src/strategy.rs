//! A strategy that asks a Python function.

use std::sync::{Arc, Mutex};

use pyaco_core::islands::migration::{self, Inboxes, Pair, Strategy};
use pyaco_core::model::costs::Length;
use pyaco_core::model::tour::Tour;
use pyaco_core::{Error, Result};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::tour_to_bytes;

#[pyclass(frozen, module = "pyaco._core")]
pub struct Round {
    #[pyo3(get)]
    iteration: u64,
    #[pyo3(get)]
    improved: Vec<u32>,
    #[pyo3(get)]
    shortest_before: Option<Length>,
    tours: Vec<Tour>,
}

#[pymethods]
impl Round {
    #[getter]
    fn lengths(&self) -> Vec<Length> {
        self.tours.iter().map(|tour| tour.length).collect()
    }

    fn tour(&self, colony: usize) -> PyResult<Vec<u8>> {
        let tour = self.tours.get(colony).ok_or_else(|| PyValueError::new_err("no such colony"))?;
        Ok(tour_to_bytes(&tour.cities))
    }
}

/// Where an exception waits while the core, which knows none, unwinds.
pub type Raised = Arc<Mutex<Option<PyErr>>>;

/// Python ends a thread that wakes after the interpreter has, by unwinding it, and unwinding any
/// further would abort the process. Dropped, this keeps the thread asleep until the exit.
struct SleepIfUnwound;

impl Drop for SleepIfUnwound {
    fn drop(&mut self) {
        while !std::thread::panicking() {
            std::thread::park();
        }
    }
}

pub struct Callback {
    pub colonies: usize,
    pub every: Option<u64>,
    pub ask: Py<PyAny>,
    pub raised: Raised,
}

impl Strategy for Callback {
    fn colonies(&self) -> usize {
        self.colonies
    }

    fn next_round(&self, after: u64, next_change: u64) -> u64 {
        let due =
            self.every.and_then(|every| after.checked_add(1)?.checked_next_multiple_of(every));
        due.unwrap_or(u64::MAX).min(next_change)
    }

    fn reads_cities(&self) -> bool {
        true
    }

    fn send(&self, round: migration::Round, inboxes: &mut Inboxes) -> Result<()> {
        let is_due = self.every.is_some_and(|every| round.iteration.is_multiple_of(every));
        if round.improved.is_empty() && !is_due {
            return Ok(());
        }
        let round = Round {
            iteration: round.iteration,
            improved: round.improved.to_vec(),
            shortest_before: Some(round.shortest_before).filter(|&length| length < Length::MAX),
            tours: round.tours.iter().map(|&tour| tour.clone()).collect(),
        };
        // An abandoned search may still be running when the interpreter ends.
        let answer = Python::try_attach(|py| {
            let guard = SleepIfUnwound;
            let answer = self.ask.call1(py, (round,));
            std::mem::forget(guard);
            answer?.extract(py)
        });
        let pairs: Vec<Pair> = match answer {
            Some(Ok(pairs)) => pairs,
            failure => {
                *self.raised.lock().expect("nothing panics with it") =
                    failure.and_then(PyResult::err);
                return Err(Error("the strategy gave no answer".into()));
            }
        };
        for (sender, receiver) in pairs {
            if sender.max(receiver) as usize >= self.colonies {
                return Err(Error("the strategy names an unknown colony".into()));
            }
            inboxes.post(sender, receiver);
        }
        Ok(())
    }
}

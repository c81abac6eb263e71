//! Set-up on a thread of its own, so that a time limit holds at any size.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};

use super::deadline::Deadline;

pub struct Background<T> {
    results: Mutex<Receiver<T>>,
    abandoned: Arc<AtomicBool>,
}

impl<T: Send + 'static> Background<T> {
    /// `job` gets a way to report a result, and a way to ask whether nobody waits any more.
    pub fn start(job: impl FnOnce(&dyn Fn(T), &dyn Fn() -> bool) + Send + 'static) -> Self {
        let (sender, results) = channel();
        let abandoned = Arc::new(AtomicBool::new(false));
        let flag = abandoned.clone();
        // Sending fails only when nobody is waiting any more.
        std::thread::spawn(move || {
            job(&|result| drop(sender.send(result)), &|| flag.load(Ordering::Relaxed));
        });
        Self { results: Mutex::new(results), abandoned }
    }

    pub fn next(&mut self, deadline: Deadline) -> Option<T> {
        match self.results.get_mut().expect("never locked").recv_timeout(deadline.left()) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => panic!("the set-up of the search failed"),
        }
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.abandoned.store(true, Ordering::Relaxed);
    }
}

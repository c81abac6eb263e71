//! A thread pool of an explicit size, so that many workers do not each take every core.

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result, ensure};

pub const MAX_THREADS: usize = 1024;

/// With one thread there is no pool, and work stays on the caller's.
pub struct Threads(Option<ThreadPool>);

impl Threads {
    pub fn new(count: usize) -> Result<Self> {
        ensure!((1..=MAX_THREADS).contains(&count), "threads must be from 1 to {MAX_THREADS}");
        let pool = (count > 1).then(|| ThreadPoolBuilder::new().num_threads(count).build());
        pool.transpose()
            .map(Self)
            .map_err(|error| Error(format!("cannot start {count} threads: {error}")))
    }

    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, ThreadPool::current_num_threads)
    }

    /// Runs `job` inside the pool, from where [`Self::map`] is cheapest.
    pub fn enter<T: Send>(&self, job: impl FnOnce() -> T + Send) -> T {
        match &self.0 {
            Some(pool) => pool.install(job),
            None => job(),
        }
    }

    pub fn map<T: Send, R: Send>(
        &self,
        items: &mut [T],
        job: impl Fn(&mut T) -> R + Sync,
    ) -> Vec<R> {
        match &self.0 {
            Some(pool) => pool.install(|| items.par_iter_mut().with_max_len(1).map(&job).collect()),
            None => items.iter_mut().map(job).collect(),
        }
    }
}

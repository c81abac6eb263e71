//! A thread pool of an explicit size, so that many workers do not each take every core.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

use super::error::{Error, Result, ensure};

pub const MAX_THREADS: usize = 1024;
/// A thread that stands by goes back to sleeping between jobs once it has been idle this long.
const LONGEST_WAKEFUL_WAIT: Duration = Duration::from_micros(500);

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

    /// Like [`Self::enter`], for a job of many brief parallel parts. The other threads stand by
    /// between those, since waking one can take as long as a part.
    pub fn enter_awake<T: Send>(&self, job: impl FnOnce() -> T + Send) -> T {
        let Some(pool) = &self.0 else { return job() };
        let done = &AtomicBool::new(false);
        pool.scope(|scope| {
            let leader = rayon::current_thread_index();
            scope.spawn_broadcast(move |_, thread| {
                if Some(thread.index()) != leader {
                    stand_by(done);
                }
            });
            let outcome = job();
            done.store(true, Ordering::Relaxed);
            outcome
        })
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

fn stand_by(done: &AtomicBool) {
    let mut busy_at = Instant::now();
    while !done.load(Ordering::Relaxed) && busy_at.elapsed() < LONGEST_WAKEFUL_WAIT {
        match rayon::yield_now() {
            Some(Yield::Executed) => busy_at = Instant::now(),
            _ => std::thread::yield_now(),
        }
    }
}

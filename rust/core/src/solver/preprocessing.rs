//! Preprocessing: a first tour and the candidate edges.
//!
//! It runs on a thread of its own, so that a time limit holds at any size.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::costs::Length;
use crate::local_search::{Graph, Neighbourhood, greedy_tour, promising_edges, with_tour};

pub enum Prepared {
    /// A tour of cities to start from.
    Tour(Vec<u32>),
    /// It comes last.
    Neighbourhood(Neighbourhood),
}

pub struct Preprocessing {
    prepared: Mutex<Receiver<Prepared>>,
    abandoned: Arc<AtomicBool>,
}

impl Preprocessing {
    /// Unless there is a `known` tour to go on with, it builds one. It also does on a new scale, since
    /// the known one may have been found blindly. `penalties` are those of a problem much like this.
    pub fn start(
        graph: Arc<Graph>,
        known: Option<Vec<u32>>,
        penalties: Option<Vec<Length>>,
    ) -> Self {
        let (sender, prepared) = channel();
        let abandoned = Arc::new(AtomicBool::new(false));
        let flag = abandoned.clone();
        std::thread::spawn(move || {
            // Sending fails only when nobody is waiting any more.
            let report = |prepared| drop(sender.send(prepared));
            let (edges, reductions) = promising_edges(&graph);
            let tour = match known {
                Some(known) if !graph.has_tour_scale() || penalties.is_some() => known,
                known => {
                    let greedy = greedy_tour(&graph, &reductions, &edges);
                    let beaten =
                        |known: &Vec<u32>| graph.is_shorter(&graph.fitted(greedy.clone()), known);
                    let tour = known.filter(|known| !beaten(known)).unwrap_or(greedy);
                    report(Prepared::Tour(tour.clone()));
                    tour
                }
            };
            let edges = with_tour(&graph, &edges, &tour);
            let warm = penalties.is_some();
            let neighbourhood =
                Neighbourhood::new(&graph, &edges, penalties.unwrap_or(reductions), warm, || {
                    flag.load(Ordering::Relaxed)
                });
            // An edit that follows can then change the costs in place.
            drop(graph);
            report(Prepared::Neighbourhood(neighbourhood));
        });
        Self { prepared: Mutex::new(prepared), abandoned }
    }

    pub fn next(&mut self, patience: Duration) -> Option<Prepared> {
        match self.prepared.get_mut().expect("never locked").recv_timeout(patience) {
            Ok(prepared) => Some(prepared),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => panic!("the set-up of the search failed"),
        }
    }
}

impl Drop for Preprocessing {
    fn drop(&mut self) {
        self.abandoned.store(true, Ordering::Relaxed);
    }
}

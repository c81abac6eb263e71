//! Preprocessing: a first tour and the candidate edges.

use std::sync::Arc;

use super::background::Background;
use crate::local_search::{Graph, Neighbourhood, greedy_tour, promising_edges, with_tour};
use crate::model::costs::Length;

pub enum Prepared {
    /// A tour of cities to start from.
    Tour(Vec<u32>),
    /// It comes last.
    Neighbourhood(Neighbourhood),
}

/// Unless there is a `known` tour to go on with, it builds one. It also does on a new scale, since
/// the known one may have been found blindly. `penalties` are those of a problem much like this.
pub fn preprocess(
    graph: Arc<Graph>,
    known: Option<Vec<u32>>,
    penalties: Option<Vec<Length>>,
) -> Background<Prepared> {
    Background::start(move |report, abandoned| {
        let warm = penalties.is_some();
        let (edges, reductions) = promising_edges(&graph, warm);
        let tour = match known {
            Some(known) if !graph.has_tour_scale() || warm => known,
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
        let neighbourhood =
            Neighbourhood::new(&graph, &edges, penalties.unwrap_or(reductions), warm, abandoned);
        // An edit that follows can then change the costs in place.
        drop(graph);
        report(Prepared::Neighbourhood(neighbourhood));
    })
}

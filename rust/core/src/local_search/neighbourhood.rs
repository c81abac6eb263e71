//! The few edges that the local search tries to add at each node.

use super::edges::{Edge, delaunay_pairs, distinct, nearest_pairs};
use super::graph::{FIXED, FORBIDDEN, Graph};
use super::one_tree::{ascend, nearness};
use super::reductions::reductions;
use crate::costs::Length;
use crate::tour::arcs;

const BY_NEARNESS: usize = 5;
const BY_RELATIVE_NEARNESS: usize = 2;
/// One more place is left for the edges that a change brings.
pub const WIDTH: usize = 8;

#[derive(Debug, Clone, Copy)]
pub struct Neighbour {
    /// With the penalties of both ends.
    pub cost: Length,
    pub node: u32,
}

/// Fills the rows that are short. Its cost ends any search along one.
const NOBODY: Neighbour = Neighbour { cost: FORBIDDEN, node: 0 };

pub struct Neighbourhood {
    pub penalties: Vec<Length>,
    /// Cheapest first.
    rows: Vec<[Neighbour; WIDTH]>,
}

/// The edges that neighbours are chosen from, and penalties to start an ascent with.
pub fn promising_edges(graph: &Graph) -> (Vec<Edge>, Vec<Length>) {
    let penalties = reductions(graph);
    let nodes: Vec<_> = (0..graph.city_nodes() as u32).collect();
    // In the plane, the triangles bring most of the edges.
    let planar = graph
        .costs
        .points()
        .is_some_and(|points| points.dimensions == 2 && !points.has_overrides());
    // Beside one far city, the others are too close together for triangles.
    let count = if planar && !graph.has_tour_scale() { 4 } else { 12 };
    let mut pairs = nearest_pairs(graph, &penalties, &nodes, count);
    if let Some(points) = graph.costs.points() {
        pairs.extend(delaunay_pairs(points));
    }
    if !graph.costs.symmetric() {
        pairs.extend(nodes.as_chunks().0);
    }
    (distinct(graph, pairs.into_iter()), penalties)
}

/// Adds the arcs of a tour of cities, which keeps the edges connected.
pub fn with_tour(graph: &Graph, edges: &[Edge], cities: &[u32]) -> Vec<Edge> {
    let along =
        arcs(cities).map(|(from, to)| [graph.nodes_of(from).end - 1, graph.nodes_of(to).start]);
    distinct(graph, edges.iter().map(|edge| edge.ends).chain(along))
}

impl Neighbourhood {
    /// Ranks `edges` by α-nearness after an ascent from `penalties`, a short one if they are `warm`.
    pub fn new(
        graph: &Graph,
        edges: &[Edge],
        mut penalties: Vec<Length>,
        warm: bool,
        abandoned: impl Fn() -> bool,
    ) -> Self {
        let nodes = graph.city_nodes();
        let (steps, first_step) =
            if warm { (10, 0.1) } else { ((60_000 / nodes).clamp(25, 100), 0.3) };
        ascend(graph, edges, &mut penalties[..nodes], steps, first_step, abandoned);
        let nearness = nearness(edges, &penalties[..nodes]);
        let mut neighbourhood = Self { penalties, rows: vec![[NOBODY; WIDTH]; graph.nodes()] };
        neighbourhood.adopt(edges, BY_NEARNESS, |index| nearness[index]);
        // Edges between clusters are far by α, but not for their length.
        neighbourhood.adopt(edges, BY_RELATIVE_NEARNESS, |index| {
            (nearness[index] as f64 / edges[index].cost.max(1) as f64 * 1e6) as Length
        });
        neighbourhood
    }

    /// Gives each node the `count` edges of least `rank` among those that it does not have yet.
    fn adopt(&mut self, edges: &[Edge], count: usize, rank: impl Fn(usize) -> Length) {
        let mut ranked = vec![(Length::MAX, NOBODY); self.rows.len() * count];
        for (index, edge) in edges.iter().enumerate().filter(|(_, edge)| edge.cost != FIXED) {
            let ([a, b], rank, cost) = (edge.ends, rank(index), edge.penalised(&self.penalties));
            for (node, other) in [(a, b), (b, a)] {
                if !self.has(node, other) {
                    let row = &mut ranked[node as usize * count..][..count];
                    insert_ordered(row, (rank, Neighbour { cost, node: other }), |entry| {
                        (entry.0, entry.1.cost)
                    });
                }
            }
        }
        for (row, ranked) in self.rows.iter_mut().zip(ranked.chunks(count)) {
            for &(_, neighbour) in ranked {
                insert_ordered(row, neighbour, |neighbour| neighbour.cost);
            }
        }
    }

    fn has(&self, node: u32, other: u32) -> bool {
        self.neighbours(node).any(|neighbour| neighbour.node == other)
    }

    /// The neighbourhood after an edit. `renamed` gives each old node's new number, if it stays,
    /// and `new_edges` are further pairs worth a try. A new node takes its first partner's penalty.
    #[must_use]
    pub fn patched(&self, graph: &Graph, renamed: &[Option<u32>], new_edges: &[[u32; 2]]) -> Self {
        let mut known = vec![None; graph.nodes()];
        for (node, &penalty) in renamed.iter().zip(&self.penalties) {
            if let Some(node) = node {
                known[*node as usize] = Some(penalty);
            }
        }
        for &[node, other] in new_edges.iter().filter(|_| graph.costs.symmetric()) {
            known[node as usize] = known[node as usize].or(known[other as usize]);
        }
        let penalties = known.into_iter().map(Option::unwrap_or_default).collect();
        let mut patched = Self { penalties, rows: vec![[NOBODY; WIDTH]; graph.nodes()] };
        for (old, node) in (0..).zip(renamed) {
            for neighbour in self.neighbours(old) {
                if let (Some(node), Some(other)) = (*node, renamed[neighbour.node as usize]) {
                    patched.offer(graph, node, other);
                }
            }
        }
        for &[a, b] in new_edges {
            patched.offer(graph, a, b);
            patched.offer(graph, b, a);
        }
        patched
    }

    fn offer(&mut self, graph: &Graph, node: u32, other: u32) {
        if !self.has(node, other) {
            let neighbour = Neighbour { cost: self.cost(graph, node, other), node: other };
            insert_ordered(&mut self.rows[node as usize], neighbour, |neighbour| neighbour.cost);
        }
    }

    /// The cost of an edge with the penalties of both ends.
    #[inline]
    pub fn cost(&self, graph: &Graph, a: u32, b: u32) -> Length {
        graph.cost(a, b) + self.penalties[a as usize] + self.penalties[b as usize]
    }

    /// Cheapest first, padded with entries that cost more than any gain.
    #[inline]
    pub fn row(&self, node: u32) -> &[Neighbour; WIDTH] {
        &self.rows[node as usize]
    }

    #[inline]
    pub fn neighbours(&self, node: u32) -> impl Iterator<Item = &Neighbour> {
        self.row(node).iter().take_while(|neighbour| neighbour.cost != FORBIDDEN)
    }
}

/// Puts `entry` into an ordered row, whose last entry drops out.
#[inline]
fn insert_ordered<T: Copy, K: Ord>(row: &mut [T], entry: T, key: impl Fn(&T) -> K) {
    let mut place = row.len();
    while place > 0 && key(&entry) < key(&row[place - 1]) {
        if place < row.len() {
            row[place] = row[place - 1];
        }
        place -= 1;
    }
    if let Some(slot) = row.get_mut(place) {
        *slot = entry;
    }
}

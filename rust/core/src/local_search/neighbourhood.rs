//! The few edges that the local search tries to add at each node.

use super::edges::{Edge, delaunay_pairs, distinct, nearest_pairs};
use super::graph::{FIXED, FORBIDDEN, Graph};
use super::one_tree::{ascend, nearness};
use super::reductions::reductions;
use crate::model::costs::Length;
use crate::model::tour::{NOWHERE, arcs};

const BY_NEARNESS: usize = 5;
const BY_RELATIVE_NEARNESS: usize = 2;
pub const WIDTH: usize = BY_NEARNESS + BY_RELATIVE_NEARNESS + 1;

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
    /// Of each node, the far ends of the edges that count `discount` less. Empty if none does.
    favoured: Vec<[u32; 2]>,
    discount: Length,
    /// Of each row, at least the [`signature`] of each node in it, so that a patch reads few rows.
    signatures: Vec<u128>,
}

fn signature(node: u32) -> u128 {
    1 << (node % u128::BITS)
}

/// An edit in terms of nodes.
pub struct Patch {
    /// The old nodes of the removed cities.
    pub removed: Vec<u32>,
    /// (old, new)
    pub moved: Vec<(u32, u32)>,
    pub added: Vec<u32>,
    /// The pairs that may have become worth joining, among them all whose cost was set.
    pub new_edges: Vec<[u32; 2]>,
}

/// The edges that neighbours are chosen from, and penalties to start an ascent with. In a `hurry`,
/// triangles that reach every city are enough.
pub fn promising_edges(graph: &Graph, hurry: bool) -> (Vec<Edge>, Vec<Length>) {
    let penalties = reductions(graph);
    let nodes: Vec<_> = (0..graph.city_nodes() as u32).collect();
    let mut pairs = graph.costs.points().map(delaunay_pairs).unwrap_or_default();
    // In the plane, the triangles bring most of the edges. But beside one far city, the others are
    // too close together for triangles.
    let planar = !graph.has_tour_scale()
        && graph
            .costs
            .points()
            .is_some_and(|points| points.dimensions == 2 && !points.has_overrides());
    let mut reached = vec![false; nodes.len()];
    pairs.as_flattened().iter().for_each(|&node| reached[node as usize] = true);
    if !(hurry && planar) || reached.contains(&false) {
        pairs.extend(nearest_pairs(graph, &penalties, &nodes, if planar { 4 } else { 12 }));
    }
    if !graph.costs.symmetric() {
        pairs.extend(nodes.as_chunks().0);
    }
    (distinct(graph, pairs.into_iter()), penalties)
}

/// Adds the arcs of a tour of cities, which keeps the edges connected.
pub fn with_tour(graph: &Graph, edges: &[Edge], cities: &[u32]) -> Vec<Edge> {
    let along = arcs(cities).map(|(from, to)| graph.edge_of(from, to));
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
            if warm { (5, 0.1) } else { ((30_000 / nodes).clamp(25, 100), 0.3) };
        ascend(graph, edges, &mut penalties[..nodes], steps, first_step, abandoned);
        let nearness = nearness(edges, &penalties[..nodes]);
        let rows = vec![[NOBODY; WIDTH]; graph.nodes()];
        let mut neighbourhood =
            Self { penalties, rows, favoured: Vec::new(), discount: 0, signatures: Vec::new() };
        neighbourhood.adopt(edges, BY_NEARNESS, |index| nearness[index]);
        // Edges between clusters are far by α, but not for their length.
        neighbourhood.adopt(edges, BY_RELATIVE_NEARNESS, |index| {
            (nearness[index] as f64 / edges[index].cost.max(1) as f64 * 1e6) as Length
        });
        // The longest edge of a node at a cluster's rim reaches across the gap.
        neighbourhood.adopt(edges, 1, |index| -edges[index].cost);
        let signed =
            |node| neighbourhood.neighbours(node).fold(0, |all, near| all | signature(near.node));
        neighbourhood.signatures = (0..graph.nodes() as u32).map(signed).collect();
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

    /// Its edges, and those inside the cities.
    pub fn edges(&self, graph: &Graph) -> Vec<Edge> {
        let row = |node: u32| {
            let inside = (!graph.costs.symmetric()).then_some(node ^ 1);
            let others = self.neighbours(node).map(|neighbour| neighbour.node).chain(inside);
            others.map(move |other| [node, other])
        };
        distinct(graph, (0..graph.city_nodes() as u32).flat_map(row))
    }

    /// Follows an edit, after which no edge is favoured. A new node takes its first partner's
    /// penalty. Only the rows that the edit touches are measured again.
    pub fn patch(&mut self, graph: &Graph, Patch { removed, moved, added, new_edges }: &Patch) {
        self.favoured.clear();
        let mut gone = vec![false; self.rows.len()];
        let mut signatures_gone = 0;
        for &old in removed.iter().chain(moved.iter().map(|step| &step.0)) {
            gone[old as usize] = true;
            signatures_gone |= signature(old);
        }
        let renamed = |node: u32| match moved.binary_search_by_key(&node, |step| step.0) {
            Ok(index) => Some(moved[index].1),
            Err(_) => (!gone[node as usize]).then_some(node),
        };
        let mut offers = Vec::new();
        let lost = |near: &Neighbour| gone[near.node as usize] & (near.cost != FORBIDDEN);
        for old in 0..self.rows.len() as u32 {
            if self.signatures[old as usize] & signatures_gone != 0
                && self.row(old).iter().any(lost)
                && let Some(node) = renamed(old)
            {
                let mut kept = [NOBODY; WIDTH];
                for &near in self.neighbours(old) {
                    if let Some(other) = renamed(near.node) {
                        insert_ordered(&mut kept, Neighbour { node: other, ..near }, |near| {
                            near.cost
                        });
                    } else {
                        // A removed node's neighbours may now be this one's.
                        let heirs =
                            self.neighbours(near.node).filter_map(|heir| renamed(heir.node));
                        offers.extend(heirs.filter(|&heir| heir != node).map(|heir| [node, heir]));
                    }
                }
                self.rows[old as usize] = kept;
                self.signatures[old as usize] =
                    kept.iter().fold(0, |all, near| all | signature(near.node));
            }
        }
        for &(old, new) in moved {
            self.rows[new as usize] = self.rows[old as usize];
            self.penalties[new as usize] = self.penalties[old as usize];
            self.signatures[new as usize] = self.signatures[old as usize];
        }
        self.rows.resize(graph.nodes(), [NOBODY; WIDTH]);
        self.penalties.resize(graph.nodes(), 0);
        self.signatures.resize(graph.nodes(), 0);
        let mut unpriced = vec![false; graph.nodes()];
        for node in added.iter().copied().chain(graph.city_nodes() as u32..graph.nodes() as u32) {
            (self.rows[node as usize], self.penalties[node as usize]) = ([NOBODY; WIDTH], 0);
            unpriced[node as usize] = graph.costs.symmetric();
        }
        for [node, other] in new_edges.iter().map(|ends| ends.map(|node| node as usize)) {
            if unpriced[node] && !unpriced[other] {
                (self.penalties[node], unpriced[node]) = (self.penalties[other], false);
            }
        }
        for &[a, b] in new_edges {
            self.offer(graph, a, b);
            self.offer(graph, b, a);
        }
        for [node, heir] in offers {
            self.offer(graph, node, heir);
        }
    }

    /// Makes `edges`, of which a node has two at most, count `discount` less, and no others.
    pub fn favour(&mut self, graph: &Graph, edges: &[[u32; 2]], discount: Length) {
        (self.favoured, self.discount) = (vec![[NOWHERE; 2]; graph.nodes()], discount);
        let both_ways = || edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]]);
        for [node, other] in both_ways() {
            self.favoured[node as usize] = [other, self.favoured[node as usize][0]];
        }
        self.measure_again(graph);
        both_ways().for_each(|[node, other]| self.offer(graph, node, other));
    }

    pub fn favours_edges(&self) -> bool {
        !self.favoured.is_empty()
    }

    pub fn measure_again(&mut self, graph: &Graph) {
        for node in 0..self.rows.len() as u32 {
            let former = std::mem::replace(&mut self.rows[node as usize], [NOBODY; WIDTH]);
            for neighbour in former.iter().take_while(|neighbour| neighbour.cost != FORBIDDEN) {
                self.offer(graph, node, neighbour.node);
            }
        }
    }

    /// Puts an edge into a node's row at its present cost, if it is among the cheapest.
    fn offer(&mut self, graph: &Graph, node: u32, other: u32) {
        if graph.cost(node, other).abs() == FORBIDDEN {
            return;
        }
        let neighbour = Neighbour { cost: self.cost(graph, node, other), node: other };
        let listed = self.neighbours(node).position(|neighbour| neighbour.node == other);
        self.signatures[node as usize] |= signature(other);
        let row = &mut self.rows[node as usize];
        if let Some(place) = listed {
            row[place..].rotate_left(1);
            row[WIDTH - 1] = NOBODY;
        }
        insert_ordered(row, neighbour, |neighbour| neighbour.cost);
    }

    /// The cost of an edge with the penalties of both ends.
    #[inline]
    pub fn cost(&self, graph: &Graph, a: u32, b: u32) -> Length {
        let cost = graph.cost(a, b) + self.penalties[a as usize] + self.penalties[b as usize];
        match self.favoured.get(a as usize) {
            Some(ends) if ends.contains(&b) => cost - self.discount,
            _ => cost,
        }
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

//! Node penalties after Held and Karp, and α-nearness (Helsgaun, 2000).
//!
//! Adding a penalty to all edges of a node changes no ranking of tours. Penalties that make the
//! minimum 1-tree look like a tour make the cheap edges the ones that good tours use.

use super::edges::Edge;
use super::graph::{FIXED, Graph};
use super::union_find::UnionFind;
use crate::model::costs::Length;

/// An edge between two trees in the making.
#[derive(Clone, Copy)]
struct Connection {
    /// The cost in the high bits and the edge's index in the low ones, so that no two are equal.
    key: u64,
    trees: [u32; 2],
}

const INDEX_BITS: u32 = 24;
/// In typical edges.
const LAST_STEP: f64 = 0.03;
const TOP_RATE: f64 = 50.0;
/// Far from any overflow, even where nearly all edges are closed.
const MOST_PENALTY: Length = 1 << 54;

/// The edges of a minimum spanning forest of all nodes but node 0, by Borůvka's method, and the
/// two cheapest of node 0.
fn one_tree(
    edges: &[Edge],
    penalties: &[Length],
    coarseness: u32,
    connections: &mut Vec<Connection>,
) -> Vec<u32> {
    let key = |index: usize, edge: &Edge| {
        let limit = 1 << (62 - INDEX_BITS);
        let cost = (edge.penalised(penalties) >> coarseness).clamp(-limit, limit) + limit;
        (cost as u64) << INDEX_BITS | index as u64
    };
    let index_of = |key: u64| (key & ((1 << INDEX_BITS) - 1)) as u32;
    connections.clear();
    connections.extend(
        edges
            .iter()
            .enumerate()
            .map(|(index, edge)| Connection { key: key(index, edge), trees: edge.ends }),
    );
    let special = edges.partition_point(|edge| edge.ends[0] == 0);
    connections[..special].sort_unstable_by_key(|connection| connection.key);
    let mut chosen = Vec::with_capacity(penalties.len());
    chosen.extend(connections[..special].iter().take(2).map(|connection| index_of(connection.key)));

    let mut connections = &mut connections[special..];
    let mut components = UnionFind::new(penalties.len());
    let mut trees: Vec<u32> = (0..penalties.len() as u32).collect();
    let mut cheapest = vec![u64::MAX; penalties.len()];
    let mut merged = vec![0; penalties.len()];
    while !connections.is_empty() {
        for connection in &*connections {
            for tree in connection.trees {
                cheapest[tree as usize] = cheapest[tree as usize].min(connection.key);
            }
        }
        for &tree in &trees {
            let key = std::mem::replace(&mut cheapest[tree as usize], u64::MAX);
            if key != u64::MAX && components.join(edges[index_of(key) as usize].ends) {
                chosen.push(index_of(key));
            }
        }
        trees.retain(|&tree| {
            merged[tree as usize] = components.root(tree);
            merged[tree as usize] == tree
        });
        let mut kept = 0;
        for index in 0..connections.len() {
            let Connection { key, trees: [a, b] } = connections[index];
            let trees = [merged[a as usize], merged[b as usize]];
            connections[kept] = Connection { key, trees };
            kept += usize::from(trees[0] != trees[1]);
        }
        connections = &mut connections[..kept];
    }
    chosen
}

/// Moves the penalties by `steps` subgradient steps, the first of `first_step` typical edges.
///
/// `edges` must be ordered by their ends. `abandoned` is asked before each step.
pub fn ascend(
    graph: &Graph,
    edges: &[Edge],
    penalties: &mut [Length],
    steps: usize,
    first_step: f64,
    abandoned: impl Fn() -> bool,
) {
    let mut lengths: Vec<_> =
        edges.iter().map(|edge| edge.penalised(penalties)).filter(|&cost| cost > 0).collect();
    let rank = lengths.len() / 4;
    let Some(typical) = (!lengths.is_empty()).then(|| *lengths.select_nth_unstable(rank).1) else {
        return;
    };
    let typical = graph.deflated(typical as f64);
    let coarseness = (typical as Length).max(1).ilog2().saturating_sub(16);
    let mut step = first_step * typical;
    let decay = libm::pow(LAST_STEP / first_step, 1.0 / steps as f64);
    let mut step_sizes =
        vec![StepSize { rate: 1.0, direction: 0.0, last_excess: 0 }; penalties.len()];
    let (mut connections, mut excesses) = (Vec::new(), vec![0; penalties.len()]);
    for remaining in (0..steps).rev().take_while(|_| !abandoned()) {
        excesses.fill(-2);
        for index in one_tree(edges, penalties, coarseness, &mut connections) {
            for node in edges[index as usize].ends {
                excesses[node as usize] += 1;
            }
        }
        // Long strides find the level of a cluster, but must not be left in the result as noise.
        let top_rate = libm::pow(TOP_RATE, (1.5 * remaining as f64 / steps as f64).min(1.0)) as f32;
        for ((penalty, step_size), &excess) in
            penalties.iter_mut().zip(&mut step_sizes).zip(&excesses)
        {
            let next_step = (step * f64::from(step_size.next_step(excess, top_rate))) as Length;
            *penalty = (*penalty + next_step).clamp(-MOST_PENALTY, MOST_PENALTY);
        }
        step *= decay;
    }
}

/// Each node has a pace of its own, which grows while its degree errs to one side (as in Rprop).
#[derive(Clone, Copy)]
struct StepSize {
    rate: f32,
    direction: f32,
    last_excess: i32,
}

impl StepSize {
    #[inline]
    fn next_step(&mut self, excess: i32, top_rate: f32) -> f32 {
        let growth = [0.7, 1.0, 1.3][((excess * self.last_excess).signum() + 1) as usize];
        self.rate = (self.rate * growth).min(top_rate);
        self.last_excess = if excess == 0 { self.last_excess } else { excess };
        self.direction = 0.3 * self.direction + 0.7 * excess.min(3) as f32;
        self.rate * self.direction
    }
}

/// For each edge, how much longer the minimum spanning tree gets if it must hold that edge.
pub fn nearness(edges: &[Edge], penalties: &[Length]) -> Vec<Length> {
    let mut ranked: Vec<_> =
        edges.iter().zip(0_u32..).map(|(edge, index)| (edge.penalised(penalties), index)).collect();
    ranked.sort_unstable();
    // Kruskal's unions, uncompressed, keep the cost at which two nodes came into one tree.
    let mut parents: Vec<_> = (0..penalties.len() as u32).map(|node| (node, Length::MAX)).collect();
    let mut sizes = vec![1_u32; penalties.len()];
    let mut nearness = vec![0; edges.len()];
    for (cost, index) in ranked {
        let [mut a, mut b] = edges[index as usize].ends.map(|node| node as usize);
        let mut dearest = FIXED;
        while a != b {
            if parents[a].1 > parents[b].1 {
                std::mem::swap(&mut a, &mut b);
            }
            if parents[a].1 == Length::MAX {
                let (small, large) = if sizes[a] < sizes[b] { (a, b) } else { (b, a) };
                parents[small] = (large as u32, cost);
                sizes[large] += sizes[small];
                dearest = cost;
                break;
            }
            (a, dearest) = (parents[a].0 as usize, parents[a].1);
        }
        nearness[index as usize] = cost.saturating_sub(dearest);
    }
    nearness
}

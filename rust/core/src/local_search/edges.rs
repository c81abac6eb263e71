//! A sparse set of promising edges between the cities' nodes.

use super::graph::{FIXED, FORBIDDEN, Graph};
use crate::model::costs::{Length, Points};

/// Up to this many nodes, looking at every pair is quicker than a k-d tree.
const FEW_NODES: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub cost: Length,
    pub ends: [u32; 2],
}

impl Edge {
    #[inline]
    pub fn penalised(&self, penalties: &[Length]) -> Length {
        self.cost + penalties[self.ends[0] as usize] + penalties[self.ends[1] as usize]
    }
}

/// The `count` of `others` that are cheapest to join to `node`, penalties included.
pub fn cheapest_from(
    graph: &Graph,
    penalties: &[Length],
    node: u32,
    others: impl Iterator<Item = u32>,
    count: usize,
) -> Vec<u32> {
    let mut cheapest: Vec<(Length, u32)> = Vec::with_capacity(count + 1);
    let mut worst = Length::MAX;
    for other in others.filter(|&other| other != node) {
        let cost = graph.cost(node, other);
        let penalised = cost + penalties[other as usize];
        if penalised <= worst && cost != FIXED && cost != FORBIDDEN {
            // Ties go to the next nodes in turn, so that equal costs do not all favour the same few.
            let entry = (penalised, other.wrapping_sub(node));
            cheapest.insert(cheapest.partition_point(|&kept| kept < entry), entry);
            cheapest.truncate(count);
            worst = cheapest.get(count - 1).map_or(worst, |last| last.0);
        }
    }
    cheapest.into_iter().map(|(_, ahead)| ahead.wrapping_add(node)).collect()
}

/// Each of `nodes`, paired with the `count` nearest among them.
pub fn nearest_pairs(
    graph: &Graph,
    penalties: &[Length],
    nodes: &[u32],
    count: usize,
) -> Vec<[u32; 2]> {
    if nodes.len() > FEW_NODES
        && let Some(subset) = graph.costs.subset(nodes)
    {
        let nearest = subset.nearest(count);
        let rows = nodes.iter().zip(nearest.chunks(count));
        return rows
            .flat_map(|(&node, row)| row.iter().map(move |&other| [node, nodes[other as usize]]))
            .collect();
    }
    let row = |&node: &u32| {
        cheapest_from(graph, penalties, node, nodes.iter().copied(), count)
            .into_iter()
            .map(move |other| [node, other])
    };
    nodes.iter().flat_map(row).collect()
}

/// The sides of the Delaunay triangles, which join clusters that nearest neighbours leave apart.
pub fn delaunay_pairs(points: &Points) -> Vec<[u32; 2]> {
    let sites: Vec<_> =
        points.unit_map().into_iter().map(|[x, y]| delaunator::Point { x, y }).collect();
    let mesh = delaunator::triangulate(&sites);
    let once =
        |&side: &usize| mesh.halfedges[side] == delaunator::EMPTY || side < mesh.halfedges[side];
    let pair = |side: usize| {
        [side, delaunator::next_halfedge(side)].map(|corner| mesh.triangles[corner] as u32)
    };
    (0..mesh.triangles.len()).filter(once).map(pair).collect()
}

/// The distinct edges among `pairs`, ordered by their ends.
pub fn distinct(graph: &Graph, pairs: impl Iterator<Item = [u32; 2]>) -> Vec<Edge> {
    let mut keys: Vec<u64> =
        pairs.map(|[a, b]| u64::from(a.min(b)) << 32 | u64::from(a.max(b))).collect();
    keys.sort_unstable();
    keys.dedup();
    let ends = keys.into_iter().map(|key| [(key >> 32) as u32, key as u32]);
    ends.map(|ends| Edge { cost: graph.cost(ends[0], ends[1]), ends }).collect()
}

//! A tour of nodes that can be cut into pieces, put together anew, and taken back.

use super::SearchSpace;
use crate::model::costs::Length;
use crate::model::tour::same_sides;

/// Consecutive positions, which may wrap.
#[derive(Debug, Clone, Copy)]
pub struct Piece {
    /// The position that comes first in the present order.
    pub from: usize,
    pub size: usize,
    pub reversed: bool,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Node {
    pub position: u32,
    /// Its two neighbours on the tour, in no order, and the costs of the edges to them.
    pub links: [u32; 2],
    pub costs: [Length; 2],
}

impl Node {
    #[inline]
    pub fn cost_to(&self, neighbour: u32) -> Length {
        self.costs[usize::from(self.links[0] != neighbour)]
    }
}

#[derive(Clone, Default)]
pub struct ArrayTour {
    order: Vec<u32>,
    nodes: Vec<Node>,
    /// The sum of its edges, which wraps because of the fixed ones. Only differences mean anything.
    length: Length,
    /// Since [`Self::begin`]: each (first position, size) overwritten, what stood there, and the
    /// nodes as they were before they were linked anew.
    overwritten: Vec<(usize, usize)>,
    former_order: Vec<u32>,
    former_nodes: Vec<(u32, Node)>,
    former_length: Length,
    scratch: Vec<u32>,
}

impl ArrayTour {
    pub fn load(&mut self, space: SearchSpace, order: &[u32]) {
        self.order.clear();
        self.order.extend(order);
        self.nodes.resize(order.len(), Node::default());
        self.length = 0;
        let mut previous = order[order.len() - 1];
        let mut arriving = space.cost(previous, order[0]);
        for (position, &node) in order.iter().enumerate() {
            let next = self.at(position + 1);
            let leaving = space.cost(node, next);
            self.nodes[node as usize] = Node {
                position: position as u32,
                links: [previous, next],
                costs: [arriving, leaving],
            };
            self.length = self.length.wrapping_add(leaving);
            (previous, arriving) = (node, leaving);
        }
        self.begin();
    }

    /// Like [`Self::load`] after an edit. Only the edges of the `stale` nodes are measured again,
    /// and any others that came or went, which must form chains that lead to such a node.
    pub fn reload(&mut self, space: SearchSpace, mut order: Vec<u32>, stale: &[u32]) {
        let size = order.len();
        // Nodes that keep their position need not be written to, which is the slow part.
        if let Some(first) = order.iter().position(|&node| node == self.order[0]) {
            order.rotate_left(first);
        }
        self.nodes.resize(size, Node::default());
        for (position, &node) in order.iter().enumerate() {
            if self.order.get(position) != Some(&node) {
                self.nodes[node as usize].position = position as u32;
            }
        }
        self.order = order;
        let beside = |tour: &Self, node: u32| {
            let position = tour.node(node).position as usize;
            [tour.at(position + size - 1), tour.at(position + 1)]
        };
        let mut suspects: Vec<_> = stale.iter().flat_map(|&node| beside(self, node)).collect();
        suspects.extend(stale);
        let mut measured = vec![false; size];
        while let Some(node) = suspects.pop() {
            if (node as usize) < size && !std::mem::replace(&mut measured[node as usize], true) {
                let (links, former) = (beside(self, node), *self.node(node));
                if !same_sides(links, former.links) {
                    suspects.extend(links.into_iter().chain(former.links));
                }
                let costs = links.map(|other| space.cost(node, other));
                self.nodes[node as usize] = Node { links, costs, ..former };
            }
        }
        let twice: i128 = self.nodes.iter().flat_map(|node| node.costs).map(i128::from).sum();
        self.length = (twice / 2) as Length;
        debug_assert!((0..size).all(|at| {
            let (node, next) = (self.at(at), self.at(at + 1));
            let (here, there) = (self.node(node), self.node(next));
            here.position as usize == at
                && here.links.contains(&next)
                && there.links.contains(&node)
                && [here.cost_to(next), there.cost_to(node)] == [space.cost(node, next); 2]
        }));
        self.begin();
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.order.clone_from(&other.order);
        self.nodes.clone_from(&other.nodes);
        self.length = other.length;
        self.begin();
    }

    #[inline]
    pub fn order(&self) -> &[u32] {
        &self.order
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.order.len()
    }

    /// Changes with the length, but cannot be ordered: see [`Self::is_shorter_than`].
    #[inline]
    pub fn length(&self) -> Length {
        self.length
    }

    pub fn is_shorter_than(&self, other: &Self) -> bool {
        self.length.wrapping_sub(other.length) < 0
    }

    /// Since [`Self::begin`].
    #[inline]
    pub fn growth(&self) -> Length {
        self.length.wrapping_sub(self.former_length)
    }

    /// The nodes linked anew since [`Self::begin`], some more than once.
    pub fn relinked(&self) -> impl Iterator<Item = u32> {
        self.former_nodes.iter().map(|entry| entry.0)
    }

    #[inline]
    pub fn node(&self, node: u32) -> &Node {
        &self.nodes[node as usize]
    }

    #[inline]
    pub fn wrap(&self, position: usize) -> usize {
        position.min(position.wrapping_sub(self.size()))
    }

    /// The node at a position below twice the size.
    #[inline]
    pub fn at(&self, position: usize) -> u32 {
        self.order[self.wrap(position)]
    }

    /// Starts what [`Self::undo`] undoes.
    pub fn begin(&mut self) {
        self.overwritten.clear();
        self.former_order.clear();
        self.former_nodes.clear();
        self.former_length = self.length;
    }

    pub fn undo(&mut self) {
        for (node, former) in self.former_nodes.drain(..).rev() {
            let node = &mut self.nodes[node as usize];
            *node = Node { position: node.position, ..former };
        }
        while let Some((from, size)) = self.overwritten.pop() {
            let kept = self.former_order.len() - size;
            write(&mut self.order, &mut self.nodes, from, &self.former_order[kept..]);
            self.former_order.truncate(kept);
        }
        self.length = self.former_length;
    }

    /// Removes the edges from each even place of `cycle` to the next, and adds those from each odd
    /// one. Only the links change, so [`Self::rearrange`] or [`Self::undo`] must follow.
    pub fn exchange_links(&mut self, space: SearchSpace, cycle: &[u32]) {
        for (place, &node) in cycle.iter().enumerate() {
            let beside = [place + 1, place + cycle.len() - 1].map(|at| cycle[at % cycle.len()]);
            let (removed, added) = (beside[place % 2], beside[1 - place % 2]);
            let (cost, entry) = (space.cost(node, added), &mut self.nodes[node as usize]);
            self.former_nodes.push((node, *entry));
            let side = usize::from(entry.links[0] != removed);
            if place % 2 == 0 {
                self.length = self.length.wrapping_add(cost - entry.costs[side]);
            }
            (entry.links[side], entry.costs[side]) = (added, cost);
        }
    }

    /// Makes the tour that goes through `pieces` in turn, and calls `touch` with each node whose
    /// edges changed. The largest piece stays where it is.
    pub fn rearrange(&mut self, space: SearchSpace, pieces: &[Piece], mut touch: impl FnMut(u32)) {
        let anchor = (0..pieces.len()).max_by_key(|&index| pieces[index].size).expect("a piece");
        let Piece { from, size, reversed: backward } = pieces[anchor];
        let count = pieces.len();
        let following = (1..count)
            .map(|step| pieces[(anchor + if backward { count - step } else { step }) % count]);
        self.scratch.clear();
        for piece in following.clone() {
            let start = self.scratch.len();
            read(&self.order, piece.from, piece.size, &mut self.scratch);
            if piece.reversed != backward {
                self.scratch[start..].reverse();
            }
        }
        let mut joint = self.wrap(from + size);
        self.overwritten.push((joint, self.scratch.len()));
        read(&self.order, joint, self.scratch.len(), &mut self.former_order);
        write(&mut self.order, &mut self.nodes, joint, &self.scratch);

        let mut twice_the_growth: Length = 0;
        for size in following.map(|piece| piece.size).chain([size]) {
            for position in [self.wrap(joint + self.size() - 1), joint] {
                if let Some(growth) = self.relink(space, position) {
                    twice_the_growth = twice_the_growth.wrapping_add(growth);
                    touch(self.order[position]);
                }
            }
            joint = self.wrap(joint + size);
        }
        self.length = self.length.wrapping_add(twice_the_growth / 2);
    }

    /// How much dearer the node's two edges have become, if they changed.
    #[inline]
    fn relink(&mut self, space: SearchSpace, position: usize) -> Option<Length> {
        let node = self.order[position];
        let links = [self.at(position + self.size() - 1), self.at(position + 1)];
        let former = self.nodes[node as usize];
        let kept = links.map(|other| former.links.contains(&other));
        if kept == [true; 2] {
            return None;
        }
        let cost = |side: usize| {
            if kept[side] { former.cost_to(links[side]) } else { space.cost(node, links[side]) }
        };
        let costs = [cost(0), cost(1)];
        self.former_nodes.push((node, former));
        self.nodes[node as usize] = Node { links, costs, ..former };
        // Fixed edges cost too much to add up, but stand on both sides.
        Some(
            costs[0]
                .wrapping_add(costs[1])
                .wrapping_sub(former.costs[0].wrapping_add(former.costs[1])),
        )
    }
}

fn read(order: &[u32], from: usize, size: usize, into: &mut Vec<u32>) {
    let unwrapped = size.min(order.len() - from);
    into.extend_from_slice(&order[from..from + unwrapped]);
    into.extend_from_slice(&order[..size - unwrapped]);
}

fn write(order: &mut [u32], nodes: &mut [Node], from: usize, stretch: &[u32]) {
    let (head, tail) = stretch.split_at(stretch.len().min(order.len() - from));
    for (from, part) in [(from, head), (0, tail)] {
        order[from..from + part.len()].copy_from_slice(part);
        for (position, &node) in (from as u32..).zip(part) {
            nodes[node as usize].position = position;
        }
    }
}

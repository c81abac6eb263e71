//! AB-cycles: closed walks along the edges in which two tours differ, taken from each in turn.

use crate::local_search::ArrayTour;
use crate::model::tour::{NOWHERE, Sides, same_sides};
use crate::support::random::Stream;

/// In a cycle, the edge from each even place is the tour's, and that from each odd one the donor's.
#[derive(Default)]
pub struct Cycles {
    nodes: Vec<u32>,
    ends: Vec<usize>,
    /// Of each node: its edges in the tour and in the donor that are yet to be walked.
    unwalked: Vec<[[u32; 2]; 2]>,
    /// Of each node: where it stands on the walk, at an even and at an odd place.
    places: Vec<[u32; 2]>,
    differing: Vec<u32>,
    walk: Vec<u32>,
}

impl Cycles {
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, index: usize) -> &[u32] {
        &self.nodes[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    /// Splits all differing edges into cycles, at random where there is a choice.
    pub fn find(
        &mut self,
        tour: &ArrayTour,
        donor: impl Iterator<Item = (u32, Sides)>,
        stream: &mut Stream,
    ) {
        self.nodes.clear();
        self.ends.clear();
        self.compare(tour, donor);
        while !self.differing.is_empty() {
            let start = self.differing.swap_remove(stream.below(self.differing.len()));
            self.walk_from(start, stream);
        }
    }

    fn compare(&mut self, tour: &ArrayTour, donor: impl Iterator<Item = (u32, Sides)>) {
        self.unwalked.resize(tour.size(), [[NOWHERE; 2]; 2]);
        self.places.resize(tour.size(), [NOWHERE; 2]);
        let own = |[one, other]: [u32; 2], shared: [u32; 2]| {
            let kept = |link| if shared.contains(&link) { NOWHERE } else { link };
            [kept(one).min(kept(other)), kept(one).max(kept(other))]
        };
        for (node, there) in donor {
            let here = tour.node(node).links;
            if !same_sides(here, there) {
                self.unwalked[node as usize] = [own(here, there), own(there, here)];
                self.differing.push(node);
            }
        }
    }

    /// Goes on until `start` has no edge left, and cuts off each cycle as it closes.
    fn walk_from(&mut self, start: u32, stream: &mut Stream) {
        self.walk.clear();
        self.walk.push(start);
        self.places[start as usize][0] = 0;
        loop {
            let (place, node) = (self.walk.len(), self.walk[self.walk.len() - 1]);
            let parent = (place - 1) % 2;
            let choices = self.unwalked[node as usize][parent];
            if choices[0] == NOWHERE {
                break;
            }
            let next = choices[if choices[1] == NOWHERE { 0 } else { stream.below(2) }];
            for (end, other) in [(node, next), (next, node)] {
                let links = &mut self.unwalked[end as usize][parent];
                *links = [links[usize::from(links[0] == other)], NOWHERE];
            }
            match self.places[next as usize][place % 2] {
                NOWHERE => {
                    self.places[next as usize][place % 2] = place as u32;
                    self.walk.push(next);
                }
                first => self.cut_off(first as usize),
            }
        }
        self.places[start as usize][0] = NOWHERE;
    }

    fn cut_off(&mut self, first: usize) {
        let even = first + first % 2;
        self.nodes.extend(self.walk[even..].iter().chain(&self.walk[first..even]));
        self.ends.push(self.nodes.len());
        for (place, node) in (first + 1..).zip(self.walk.drain(first + 1..)) {
            self.places[node as usize][place % 2] = NOWHERE;
        }
    }
}

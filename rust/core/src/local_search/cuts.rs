//! A tour cut into pieces, and the rounds that other links make through them.

use super::array_tour::{ArrayTour, Piece};

/// The positions after which a tour is cut, in order. Piece `i` ends at the `i`-th.
#[derive(Default)]
pub struct Cuts(Vec<u32>);

impl Cuts {
    /// Cuts at each of `nodes` whose onward edge is not among its `links`.
    pub fn find(
        &mut self,
        tour: &ArrayTour,
        nodes: impl Iterator<Item = u32>,
        links: impl Fn(u32) -> [u32; 2],
    ) {
        let cut = |node: u32| {
            let position = tour.node(node).position;
            (!links(node).contains(&tour.at(position as usize + 1))).then_some(position)
        };
        self.0.clear();
        self.0.extend(nodes.filter_map(cut));
        self.0.sort_unstable();
        self.0.dedup();
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The index of the piece that holds `node`.
    #[inline]
    pub fn piece_of(&self, tour: &ArrayTour, node: u32) -> usize {
        let position = tour.node(node).position;
        let index = self.0.partition_point(|&cut| cut < position);
        if index == self.0.len() { 0 } else { index }
    }

    pub fn piece(&self, tour: &ArrayTour, index: usize) -> Piece {
        let from = tour.wrap(self.0[index.checked_sub(1).unwrap_or(self.0.len() - 1)] as usize + 1);
        let size = tour.wrap(self.0[index] as usize + tour.size() - from) + 1;
        Piece { from, size, reversed: false }
    }

    /// The pieces that `links` lead through from piece `first` and back to it, with their indices.
    pub fn round(
        &self,
        tour: &ArrayTour,
        first: usize,
        links: impl Fn(u32) -> [u32; 2],
    ) -> impl Iterator<Item = (usize, Piece)> {
        let mut next = Some((first, self.piece(tour, first), None));
        std::iter::from_fn(move || {
            let (index, piece @ Piece { from, size, reversed }, arrived_from) = next?;
            let along = |step: usize| tour.at(from + if reversed { size - 1 - step } else { step });
            let exit = along(size - 1);
            let behind = if size > 1 { Some(along(size - 2)) } else { arrived_from };
            let [one, other] = links(exit);
            let entry = if behind == Some(one) { other } else { one };
            let following = self.piece_of(tour, entry);
            next = (following != first).then(|| {
                let piece = self.piece(tour, following);
                (following, Piece { reversed: tour.at(piece.from) != entry, ..piece }, Some(exit))
            });
            Some((index, piece))
        })
    }

    /// The tour that `links` make of the pieces, if it is one tour.
    pub fn joined(&self, tour: &ArrayTour, links: impl Fn(u32) -> [u32; 2]) -> Option<Vec<Piece>> {
        let pieces: Vec<_> = self.round(tour, 0, links).map(|(_, piece)| piece).collect();
        (pieces.len() == self.count()).then_some(pieces)
    }
}

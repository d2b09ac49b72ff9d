//! As many independent vectors as possible, at most one from each relay: matroid intersection
//! (Edmonds, 1970), in integers of any size.

use crate::Ring;
use crate::numeric::{Frame, is_zero};
use dashu_int::IBig;
use std::collections::VecDeque;

struct Offer<'a> {
    relay: usize,
    a: &'a [i64],
    /// The slots of the frame that it could take. Empty until they are needed.
    slots: Vec<usize>,
}

pub(super) struct Transversal<'a> {
    ring: Ring,
    offers: Vec<Offer<'a>>,
    /// Each relay's offers, and the one that it has chosen.
    lists: Vec<Vec<usize>>,
    pub chosen: Vec<Option<usize>>,
    /// The chosen vectors, filled up with unit vectors, and the relay of each that was chosen.
    frame: Frame<IBig>,
    owners: Vec<Option<usize>>,
    coordinates: Vec<[IBig; 2]>,
}

impl<'a> Transversal<'a> {
    pub fn new(ring: Ring, relays: usize, transmitters: usize) -> Self {
        let mut frame = Frame::default();
        frame.reset(ring, transmitters);
        Self {
            ring,
            offers: Vec::new(),
            lists: vec![Vec::new(); relays],
            chosen: vec![None; relays],
            frame,
            owners: vec![None; transmitters],
            coordinates: Vec::new(),
        }
    }

    pub fn is_full(&self) -> bool {
        self.chosen.iter().all(Option::is_some) || self.owners.iter().all(Option::is_some)
    }

    /// Adds a vector to a relay's list, and raises the rank if that has become possible. A shortest
    /// chain of relays, each taking the next one's slot, keeps the vectors independent.
    pub fn offer(&mut self, relay: usize, a: &'a [i64]) {
        self.lists[relay].push(self.offers.len());
        self.offers.push(Offer { relay, a, slots: Vec::new() });
        let mut queue: VecDeque<usize> =
            (0..self.chosen.len()).filter(|&relay| self.chosen[relay].is_none()).collect();
        let mut displaced_by = vec![None; self.chosen.len()];
        while let Some(relay) = queue.pop_front() {
            for &index in &self.lists[relay] {
                let offer = &mut self.offers[index];
                if offer.slots.is_empty() {
                    self.frame.coordinates(offer.a, &mut self.coordinates);
                    offer
                        .slots
                        .extend((0..self.owners.len()).filter(|&i| !is_zero(&self.coordinates[i])));
                }
                for &slot in &offer.slots {
                    let Some(owner) = self.owners[slot] else {
                        return self.augment(index, &displaced_by);
                    };
                    if displaced_by[owner].is_none() {
                        displaced_by[owner] = Some(index);
                        queue.push_back(owner);
                    }
                }
            }
        }
    }

    fn augment(&mut self, last: usize, displaced_by: &[Option<usize>]) {
        for index in
            std::iter::successors(Some(last), |&index| displaced_by[self.offers[index].relay])
        {
            self.chosen[self.offers[index].relay] = Some(index);
        }
        if displaced_by[self.offers[last].relay].is_some() {
            self.frame.reset(self.ring, self.owners.len());
            self.owners.fill(None);
        }
        for (relay, index) in self.chosen.iter().enumerate() {
            let Some(index) = index.filter(|_| !self.owners.contains(&Some(relay))) else {
                continue;
            };
            self.frame.coordinates(self.offers[index].a, &mut self.coordinates);
            let free =
                |&slot: &usize| self.owners[slot].is_none() && !is_zero(&self.coordinates[slot]);
            let slot =
                (0..self.owners.len()).find(free).expect("the chosen vectors are independent");
            self.frame.exchange(slot, &self.coordinates);
            self.owners[slot] = Some(relay);
        }
        self.offers.iter_mut().for_each(|offer| offer.slots.clear());
    }
}

//! As many independent vectors as possible, at most one from each relay: matroid intersection
//! (Edmonds, 1970), in integers of any size or modulo a prime.

use crate::numeric::Independence;
use crate::{Prime, Ring};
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
    prime: Option<Prime>,
    offers: Vec<Offer<'a>>,
    /// Each relay's offers, and the one that it has chosen.
    lists: Vec<Vec<usize>>,
    pub chosen: Vec<Option<usize>>,
    /// The chosen vectors, filled up with unit vectors, and the relay of each that was chosen.
    frame: Independence<IBig>,
    owners: Vec<Option<usize>>,
}

impl<'a> Transversal<'a> {
    pub fn new((ring, prime): (Ring, Option<Prime>), relays: usize, transmitters: usize) -> Self {
        let mut frame = Independence::default();
        frame.reset(ring, prime, transmitters);
        Self {
            ring,
            prime,
            offers: Vec::new(),
            lists: vec![Vec::new(); relays],
            chosen: vec![None; relays],
            frame,
            owners: vec![None; transmitters],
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
                    self.frame.express(offer.a);
                    offer.slots.extend((0..self.owners.len()).filter(|&i| self.frame.needs(i)));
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
            self.frame.reset(self.ring, self.prime, self.owners.len());
            self.owners.fill(None);
        }
        for (relay, index) in self.chosen.iter().enumerate() {
            let Some(index) = index.filter(|_| !self.owners.contains(&Some(relay))) else {
                continue;
            };
            self.frame.express(self.offers[index].a);
            let free = |&slot: &usize| self.owners[slot].is_none() && self.frame.needs(slot);
            let slot =
                (0..self.owners.len()).find(free).expect("the chosen vectors are independent");
            self.frame.exchange(slot);
            self.owners[slot] = Some(relay);
        }
        self.offers.iter_mut().for_each(|offer| offer.slots.clear());
    }
}

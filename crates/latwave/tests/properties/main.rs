//! Seeded property tests of the public interface, against exact arithmetic and brute force.

mod ambiguities;
mod approximate;
mod cof;
mod detection;
mod examples;
mod forcing;
mod generate;
mod hard;
mod known;
mod lattice;
mod limits;
mod oracle;
mod paper;
mod planning;
mod primes;
mod reduction;
mod refusals;
mod simulate;
mod simulate_resume;
mod simulate_rivals;
mod structure;
mod threads;
mod unequal;
mod unwrap;
mod unwrap_oracle;
mod views;

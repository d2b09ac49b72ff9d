//! Seeded property tests of the public interface, against exact arithmetic and brute force.

mod cof;
mod detection;
mod forcing;
mod generate;
mod known;
mod lattice;
mod limits;
mod oracle;
mod refusals;
mod structure;

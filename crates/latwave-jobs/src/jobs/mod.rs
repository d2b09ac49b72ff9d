//! A file for each job, and some for the arrays that several jobs share.

mod ambiguities;
mod analyze;
mod bounds;
mod channels;
mod codes;
mod cof;
mod detect;
mod exact;
mod forcing;
mod lattice_source;
mod lattices;
mod matrices;
mod network;
mod plain_cof;
mod prepared;
mod prime;
mod reduce;
pub mod simulate;
mod transmitters;
mod unwrap;
mod vectors;

pub use plain_cof::{Power, plain_cof};
pub use prepared::Prepared;

/// Every job, in the order of the command's help.
pub static ALL: &[&crate::Job] = &[
    &cof::COF,
    &forcing::INTEGER_FORCING,
    &network::NETWORK,
    &codes::ENCODE,
    &codes::DECODE,
    &detect::DETECT,
    &vectors::SVP,
    &vectors::CVP,
    &ambiguities::AMBIGUITIES,
    &unwrap::UNWRAP,
    &analyze::ANALYZE,
    &reduce::REDUCE,
    &simulate::SIMULATE,
];

//! Every example runs, and what it asserts holds.

#[path = "../../examples/ambiguities.rs"]
mod ambiguities;
#[path = "../../examples/analyze.rs"]
mod analyze;
#[path = "../../examples/cof.rs"]
mod cof;
#[path = "../../examples/cvp.rs"]
mod cvp;
#[path = "../../examples/decode.rs"]
mod decode;
#[path = "../../examples/detect.rs"]
mod detect;
#[path = "../../examples/encode.rs"]
mod encode;
#[path = "../../examples/integer_forcing.rs"]
mod integer_forcing;
#[path = "../../examples/network.rs"]
mod network;
#[path = "../../examples/reduce.rs"]
mod reduce;
#[path = "../../examples/simulate.rs"]
mod simulate;
#[path = "../../examples/svp.rs"]
mod svp;
#[path = "../../examples/unwrap.rs"]
mod unwrap;

#[test]
fn every_example_runs() {
    let mains = [
        ambiguities::main,
        analyze::main,
        cof::main,
        cvp::main,
        decode::main,
        detect::main,
        encode::main,
        integer_forcing::main,
        network::main,
        reduce::main,
        simulate::main,
        svp::main,
        unwrap::main,
    ];
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
    assert_eq!(files.count(), mains.len(), "an example is missing from this list");
    mains.iter().for_each(|main| main().unwrap());
}

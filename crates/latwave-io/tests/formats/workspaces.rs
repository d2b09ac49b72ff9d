//! The same variables in `.npz` and in each version of `.mat`, from `fixtures/generate.py`.

use std::io::Read;

use flate2::Compression;
use flate2::read::ZlibEncoder;
use latwave_io::{OutputArray, OutputValues, write_mat};

use crate::support::*;

const MAT: [&str; 4] = ["v4.mat", "v5.mat", "v7.mat", "v73.mat"];
const NPZ: [&str; 2] = ["stored.npz", "deflated.npz"];
const MATRIX: [f64; 6] = [0.5, 1.5, 2.5, 3.5, 4.5, 5.5];

#[test]
fn dense_arrays_are_read_and_bad_ones_refused() {
    for file in MAT.into_iter().chain(NPZ) {
        let document = open_path(&fixture(file)).unwrap();
        let read = |name| get(&document, name);
        assert_eq!(read("real").unwrap(), real(&[2, 3], &MATRIX), "{file}");
        assert_eq!(read("single").unwrap(), real(&[2, 3], &MATRIX), "{file}");
        assert_eq!(read("short").unwrap(), real(&[1, 2], &[-300.0, 7.0]), "{file}");
        let pairs = MATRIX.map(|value| [value, -value]);
        assert_eq!(read("complex").unwrap(), complex(&[2, 3], pairs.as_flattened()), "{file}");
        assert_error(read("bad"), &[file, "array bad", "row 2, column 1 is NaN"]);
        assert!(document.skipped().contains(&"label".into()), "{file}");
        assert_eq!(document.select(&["real"]).unwrap().has_vectors(), NPZ.contains(&file));
        if file != "v4.mat" {
            let counting: Vec<_> = (0..24).map(f64::from).collect();
            assert_eq!(read("cube").unwrap(), real(&[2, 3, 4], &counting), "{file}");
            assert_error(read("huge"), &["row 1, column 2", "precision"]);
            assert_error(read("empty"), &["is empty"]);
        }
    }
}

#[test]
fn sparse_matrices_and_struct_fields_are_read() {
    for file in MAT {
        let document = open_path(&fixture(file)).unwrap();
        let read = |name| get(&document, name).unwrap();
        let dense = [0.0, 2.5, 0.0, -1.0, 0.0, 4.0];
        assert_eq!(read("sparse"), real(&[2, 3], &dense), "{file}");
        let pairs = dense.map(|value| [value, 2.0 * value]);
        assert_eq!(read("sparse_complex"), complex(&[2, 3], pairs.as_flattened()), "{file}");
        if file != "v4.mat" {
            assert_eq!(read("setup.gain"), real(&[2, 3], &MATRIX), "{file}");
            assert_eq!(read("setup.inner.count"), real(&[1, 1], &[3.0]), "{file}");
        }
    }
}

#[test]
fn a_batch_can_run_along_the_last_axis() {
    let document = open_path(&fixture("v7.mat:cube")).unwrap();
    let mut batches = document.select(&["real"]).unwrap().batches(2).unwrap();
    let mut batch = Vec::new();
    assert_eq!(batches.read(3, &mut batch).unwrap(), 3);
    assert_eq!(batches.read(3, &mut batch).unwrap(), 1);
    assert_eq!(batch, [3.0, 7.0, 11.0, 15.0, 19.0, 23.0]);
}

#[test]
fn checksums_are_verified() {
    let mut archive = std::fs::read(fixture("stored.npz")).unwrap();
    let value = archive.windows(8).position(|bytes| bytes == 2.5f64.to_le_bytes()).unwrap();
    archive[value] ^= 1;
    assert_error(get(&open(&archive), "real"), &["damaged"]);
    assert!(get(&open(&archive), "cube").is_ok());

    // Long enough that listing the variable does not reach its checksum.
    let values = OutputValues::Real(&[0.5; 10_000]);
    let mut plain = Vec::new();
    write_mat(&mut plain, &[OutputArray { name: "x", shape: &[10_000], values }]).unwrap();
    let mut packed = Vec::new();
    ZlibEncoder::new(&plain[128..], Compression::fast()).read_to_end(&mut packed).unwrap();
    let tag = [15, packed.len() as u32].map(u32::to_le_bytes);
    let mut workspace = [&plain[..128], tag.as_flattened(), &packed].concat();
    assert!(get(&open(&workspace), "x").is_ok());
    *workspace.last_mut().unwrap() ^= 1;
    assert_error(get(&open(&workspace), "x"), &["damaged"]);
}

#[test]
fn the_layout_messages_of_early_releases_are_read() {
    let mut file = std::fs::read(fixture("v73.mat")).unwrap();
    let mut classes = Vec::new();
    for at in (0..file.len() - 40).step_by(8) {
        let body = &file[at + 8..];
        let old = match file[at..at + 10] {
            [8, 0, 24, 0, _, 0, 0, 0, 3, 1] => [&[2, 1, 1, 0, 0, 0, 0, 0], &body[2..14]].concat(),
            [8, 0, 32, 0, _, 0, 0, 0, 3, 2] => [&[2, 4, 2, 0, 0, 0, 0, 0], &body[3..27]].concat(),
            _ => continue,
        };
        classes.push(old[2]);
        file[at + 8..][..old.len()].copy_from_slice(&old);
    }
    assert!(classes.contains(&1) && classes.contains(&2));
    let (old, new) = (open(file), open_path(&fixture("v73.mat")).unwrap());
    for name in ["real", "complex", "cube"] {
        assert_eq!(get(&old, name).unwrap(), get(&new, name).unwrap());
    }
}

#[test]
fn a_damaged_chunk_index_is_refused() {
    let file = std::fs::read(fixture("v73.mat")).unwrap();
    let node = file.windows(6).position(|bytes| bytes == b"TREE\x01\x00").unwrap();
    let damage = |edits: &[(usize, &[u8])]| {
        let mut file = file.clone();
        for (offset, bytes) in edits {
            file[node + offset..][..bytes.len()].copy_from_slice(bytes);
        }
        assert_error(get(&open(file), "cube"), &["damaged"]);
    };
    // One chunk too few; a chunk of 2 GiB; a node whose children are itself.
    damage(&[(6, &[3])]);
    damage(&[(27, &[0x7f])]);
    let own_address = (node as u64 - 512).to_le_bytes();
    damage(&[(5, &[1]), (64, &own_address), (112, &own_address)]);
}

#[test]
fn a_stored_false_is_zero() {
    let element = |kind: u32, content: &[u8]| {
        let mut bytes =
            [&kind.to_le_bytes(), &(content.len() as u32).to_le_bytes(), content].concat();
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        bytes
    };
    let words = |kind, words: &[u32]| {
        element(kind, &words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>())
    };
    let doubles = [1f64, 0.0, 1.0].map(f64::to_le_bytes);
    // As bytes; as bytes that are tagged as doubles, which is MATLAB's way; and as doubles.
    for values in
        [element(2, &[1, 0, 1]), element(9, &[1, 0, 1]), element(9, doubles.as_flattened())]
    {
        let header = [words(6, &[0x205, 3]), words(5, &[2, 2]), element(1, b"mask")].concat();
        let matrix = [header, words(5, &[0, 1, 1]), words(5, &[0, 2, 3]), values].concat();
        let mut file = Vec::new();
        write_mat(&mut file, &[]).unwrap();
        file.extend(element(14, &matrix));
        assert_reads(file, &real(&[2, 2], &[1.0, 0.0, 0.0, 1.0]));
    }
}

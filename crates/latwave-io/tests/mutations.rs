//! Damaged files are read or refused. They never panic, hang or take much memory.
//!
//! `LATWAVE_MUTATIONS` sets the number of damaged copies of each sample.

use std::alloc::System;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{fs, thread};

use fastrand::Rng;
use latwave_io::{ArrayReader, Document, Error, ReadOptions, Source};

/// Room for two copies of the largest sparse matrix allowed, and little else.
#[global_allocator]
static ALLOCATOR: cap::Cap<System> = cap::Cap::new(System, 300 << 20);

const TEXTS: [&str; 17] = [
    "Title\n,a,b\n0,1.5,-2e3 # note\n1,\"3\",4,\n",
    "sep=;\r\nid;x\r\n1;2,5\r\n2;\u{2212}1D-3\r\n",
    "1 + 2j  (3-4i)\n5 6*I\n",
    r#"{"H": {"re": [[1, 2]], "im": [[3, 4e1]]}, "s": {"t": "a\"b", "u": [null, {}]}, "v": [[1], [2]]}"#,
    "[[[1, 2], [3, 4]], [[5, 6], [7, 8]]]",
    "[[1 2]\n[3 4]]\n[5 6]",
    "A = [1, 2 ...\n 3; 4 5 6+1i]; % note\nb = [1]",
    "import numpy\nB = np.array([[1. +2.j, 3],\n [4, 5]], dtype=complex).T\nt = matrix(QQ, 1, 2, [1/3, 2])",
    "Out[1]= {{1.5`*^-3, 2 - (3 I)/4}, {I/2, 4}}",
    "%1 = \n[1.0 E-5 1/2 + 3/4*I]\n\n[-I 2]\n",
    "Text\n```\n[1, 2; 3, 4]'\n```\n",
    "V1 V2\n1 25 6\n2 -9 1/3\n",
    "%%MatrixMarket matrix coordinate complex hermitian\n3 3 2\n1 1 1 0\n3 1 2 -1\n",
    "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n",
    "x,y\n12345678901234567890,-1/3\n2-98765432109876543210i,1/12345678901234567890\n",
    r#"{"basis": [[12345678901234567890, "-1/3"], [2/7, 4]], "lower": [null, 1]}"#,
    "%%MatrixMarket matrix coordinate integer symmetric\n2 2 2\n2 1 12345678901234567890\n2 2 1/3\n",
];

const FIXTURES: [&str; 8] = [
    "fortran.npy",
    "stored.npz",
    "deflated.npz",
    "v4.mat",
    "v5.mat",
    "v7.mat",
    "v73.mat",
    "octave.txt",
];

fn mutate(sample: &[u8], random: &mut Rng) -> Vec<u8> {
    const SYNTAX: &[u8] = b"[]{}(),;:\"'#%\\ \t\r\n.+-/*~=`0199eijDEI\0\xff";
    let mut bytes = sample.to_vec();
    for _ in 0..random.usize(1..5) {
        let at = random.usize(..bytes.len());
        let end = bytes.len().min(at + random.usize(1..9));
        match random.u8(..16) {
            0 => bytes.truncate(at + 1),
            1 => drop(bytes.drain(at + 1..end)),
            2 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
            3 => bytes.insert(at, SYNTAX[random.usize(..SYNTAX.len())]),
            4..=6 => bytes[at] = SYNTAX[random.usize(..SYNTAX.len())],
            7..=8 => bytes[at..end].fill([0, 0x7f, 0xff][random.usize(..3)]),
            9..=11 => bytes[at] = random.u8(..),
            _ => bytes[at] ^= 1 << random.u8(..8),
        }
    }
    bytes
}

fn check_array(reader: Result<ArrayReader, Error>) -> Result<(), Error> {
    let reader = reader?;
    let (marks, array) = (reader.exact_numbers().len(), reader.read_all()?);
    let is_mark =
        |value: &f64| value.is_nan() && (1..=marks).contains(&(value.to_bits() as u32 as usize));
    let entries: usize = array.shape.iter().product();
    assert_eq!(array.values.len(), entries * (1 + usize::from(array.complex)));
    assert!(entries > 0 && array.values.iter().all(|value| value.is_finite() || is_mark(value)));
    Ok(())
}

fn check_file(path: &Path, exact: bool) {
    let mut options = ReadOptions::default();
    options.exact = exact;
    let outcomes = match Document::open(&Source::parse(path.as_os_str()), &options) {
        Ok(document) => {
            let names = document.names();
            let readers = names.iter().map(|name| document.select(&[name]));
            readers.chain(names.is_empty().then(|| document.select(&[]))).map(check_array).collect()
        }
        Err(error) => vec![Err(error)],
    };
    // Running out of memory is not bad input, so this also catches a size that was believed.
    for error in outcomes.into_iter().filter_map(Result::err) {
        assert!(error.is_bad_input(), "{error}");
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    let count: u64 =
        std::env::var("LATWAVE_MUTATIONS").map_or(1000, |count| count.parse().unwrap());
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let mut samples = Vec::from(TEXTS.map(|text| text.as_bytes().to_vec()));
    samples.push(TEXTS[0].encode_utf16().flat_map(u16::to_le_bytes).collect());
    samples.extend(FIXTURES.map(|name| fs::read(fixtures.join(name)).unwrap()));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("damaged");
    let (started, progress) = mpsc::channel();
    let worker = thread::spawn(move || {
        for (number, sample) in samples.iter().enumerate() {
            for seed in 0..count {
                started.send((number, seed)).unwrap();
                fs::write(&path, mutate(sample, &mut Rng::with_seed(seed))).unwrap();
                check_file(&path, seed % 2 == 0);
                fs::remove_file(&path).unwrap();
            }
        }
    });
    let mut case = (0, 0);
    loop {
        match progress.recv_timeout(Duration::from_secs(60)) {
            Ok(next) => case = next,
            Err(RecvTimeoutError::Timeout) => panic!("(sample, seed) = {case:?} hangs"),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    assert!(worker.join().is_ok(), "(sample, seed) = {case:?} fails");
}

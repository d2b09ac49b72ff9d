use std::fs;
use std::io::{self, ErrorKind, Write};

use latwave_io::{AtomicFile, OutputArray, OutputValues, write_mat, write_npz};

use crate::support::*;

type Writer = fn(&mut dyn Write, &[OutputArray]) -> io::Result<()>;
const WRITERS: [Writer; 2] =
    [|out, arrays| write_npz(out, arrays), |out, arrays| write_mat(out, arrays)];

#[test]
fn written_arrays_read_back() {
    let values: Vec<_> = (0..24).map(f64::from).collect();
    let arrays = [
        OutputArray { name: "status", shape: &[2], values: OutputValues::Text(&["optimal", "ω"]) },
        OutputArray { name: "cube", shape: &[2, 3, 4], values: OutputValues::Real(&values) },
        OutputArray { name: "equalizer", shape: &[3, 4], values: OutputValues::Complex(&values) },
        OutputArray { name: "a", shape: &[1, 2], values: OutputValues::Integer(&[-3, 1 << 60]) },
    ];
    for write in WRITERS {
        let mut bytes = Vec::new();
        write(&mut bytes, &arrays).unwrap();
        let document = open(&bytes);
        assert_eq!(document.skipped(), ["status"]);
        assert_eq!(get(&document, "cube").unwrap(), real(&[2, 3, 4], &values));
        assert_eq!(get(&document, "equalizer").unwrap(), complex(&[3, 4], &values));
        assert_eq!(get(&document, "a").unwrap(), real(&[1, 2], &[-3.0, (1u64 << 60) as f64]));

        let mut too_small = vec![0; bytes.len() - 1];
        assert_eq!(
            write(&mut &mut too_small[..], &arrays).unwrap_err().kind(),
            ErrorKind::WriteZero
        );
    }
}

#[test]
fn integers_have_the_class_double_unless_that_rounds_them() {
    let (double, int64) = (6, 14);
    let (as_int32, as_double, as_int64) = (5, 9, 12);
    for (integer, class, storage, content) in [
        (-3, double, as_int32, [253, 255, 255, 255, 0, 0, 0, 0]),
        (1 << 60, double, as_double, 2f64.powi(60).to_le_bytes()),
        (i64::MAX, int64, as_int64, i64::MAX.to_le_bytes()),
    ] {
        let (mut bytes, values) = (Vec::new(), OutputValues::Integer(&[integer]));
        write_mat(&mut bytes, &[OutputArray { name: "a", shape: &[1], values }]).unwrap();
        let (class_at, storage_at) = (144, bytes.len() - 16);
        assert_eq!((bytes[class_at], bytes[storage_at]), (class, storage));
        assert!(bytes.ends_with(&content));
    }
}

#[test]
fn bad_names_and_shapes_write_nothing() {
    let good = OutputArray { name: "a", shape: &[1], values: OutputValues::Real(&[1.0]) };
    for bad in
        [good, OutputArray { name: "1x", ..good }, OutputArray { name: "b", shape: &[2], ..good }]
    {
        for write in WRITERS {
            let mut bytes = Vec::new();
            assert_eq!(
                write(&mut bytes, &[good, bad]).unwrap_err().kind(),
                ErrorKind::InvalidInput
            );
            assert!(bytes.is_empty());
        }
    }
}

#[test]
fn a_file_changes_only_on_commit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.csv");
    fs::write(&path, "old").unwrap();
    for (commit, expected) in [(false, "old"), (true, "new")] {
        let mut file = AtomicFile::create(&path).unwrap();
        file.write_all(b"new").and_then(|()| file.flush()).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        if commit {
            file.commit().unwrap()
        } else {
            drop(file)
        }
        assert_eq!(fs::read_to_string(&path).unwrap(), expected);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
    assert!(AtomicFile::create(&folder).is_err());
    assert!(AtomicFile::create(folder.path().join("absent/out.csv")).is_err());
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    let mode = |name| fs::metadata(path(name)).unwrap().permissions().mode() & 0o777;
    fs::write(path("plain"), "").unwrap();
    symlink("target", path("link")).unwrap();
    AtomicFile::create(path("link")).unwrap().commit().unwrap();
    assert_eq!(mode("target"), mode("plain"));

    fs::set_permissions(path("target"), fs::Permissions::from_mode(0o640)).unwrap();
    AtomicFile::create(path("link")).unwrap().commit().unwrap();
    assert!(path("link").is_symlink());
    assert_eq!(mode("target"), 0o640);
}

#[cfg(target_os = "linux")]
#[test]
fn pipes_are_written_directly_and_their_errors_reported() {
    use std::os::fd::AsRawFd;

    let (mut reader, writer) = io::pipe().unwrap();
    let create = || AtomicFile::create(format!("/dev/fd/{}", writer.as_raw_fd())).unwrap();
    let (mut heard, mut unheard) = (create(), create());
    heard.write_all(b"new").and_then(|()| heard.commit()).unwrap();
    let mut bytes = [0; 3];
    io::Read::read_exact(&mut reader, &mut bytes).unwrap();
    assert_eq!(&bytes, b"new");

    drop(reader);
    unheard.write_all(b"new").unwrap();
    assert_eq!(unheard.commit().unwrap_err().kind(), ErrorKind::BrokenPipe);
}

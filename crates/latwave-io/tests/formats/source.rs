use std::fs;

use latwave_io::Source;

use crate::support::*;

#[test]
fn a_colon_picks_an_array_unless_it_is_part_of_a_path() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("a.json"), r#"{"x": [1], "y": [2]}"#).unwrap();
    let select = |name| open_path(&path(name))?.select(&["x"])?.read_all();
    assert_eq!(select("a.json:y").unwrap().values, [2.0]);
    assert_error(select("a.json:z"), &["no array named z", "x, y"]);
    assert_error(select("absent.json:y"), &["absent.json: no such file"]);
    assert_error(select(""), &["folder"]);
    if cfg!(unix) {
        fs::write(path("a.json:y"), r#"{"x": [3], "z": [4]}"#).unwrap();
        assert_eq!(select("a.json:y").unwrap().values, [3.0]);
        assert_eq!(select("a.json:y:z").unwrap().values, [4.0]);
    }
}

#[test]
fn standard_input_and_drive_letters_are_recognised() {
    let piped = Source::parse("-:H".as_ref());
    assert_eq!((piped.path(), piped.name(), &*piped.to_string()), (None, Some("H"), "-:H"));
    assert_eq!(Source::parse(r"C:\data\a.mat".as_ref()).name(), None);
    assert_eq!(Source::parse(r"C:\data\a.mat:H".as_ref()).name(), Some("H"));
}

#[test]
fn foreign_formats_get_a_remedy() {
    assert_refused(b"\x1f\x8b\x08\0\0\0", &["gzip"]);
    assert_refused(b"\x01\x02\x03\x04\x05", &["not recognised"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_pipe_is_read_like_a_file() {
    use std::io::Write;
    use std::os::fd::AsRawFd;

    // Long enough to be spooled to disk.
    let bytes = npy("|u1", true, &[3 << 20, 2], &[7; 6 << 20]);
    let (reader, mut writer) = std::io::pipe().unwrap();
    let feeder = std::thread::spawn(move || writer.write_all(&bytes));
    let document = open_path(format!("/dev/fd/{}", reader.as_raw_fd()).as_ref()).unwrap();
    feeder.join().unwrap().unwrap();
    assert!(document.select(&[]).unwrap().read_all().unwrap().values == vec![7.0; 6 << 20]);
}

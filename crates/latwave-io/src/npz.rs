//! NumPy's `.npz`: a ZIP archive with one `.npy` file for each array.

use std::io::Read;

use zip::ZipArchive;
use zip::result::ZipError;

use crate::contents::Contents;
use crate::error::{Error, Result, refuse};
use crate::input::Input;
use crate::limits;
use crate::npy::{self, Header};
use crate::stored::Stored;

pub(crate) fn read(input: &Input) -> Result<Contents> {
    let mut archive = ZipArchive::new(input.at(0)).map_err(from_zip)?;
    let files = archive.file_names().map(|name| name.map(String::from).map_err(from_zip));
    let files = files.collect::<Result<Vec<_>>>()?;
    if files.iter().any(|file| file == "[Content_Types].xml" || file == "content.xml") {
        refuse!("the file is a spreadsheet or another office document; save the sheet as CSV");
    }
    let mut contents = Contents::default();
    for (index, file) in files.into_iter().enumerate() {
        let header = archive.by_index(index).map_err(from_zip).and_then(Header::read);
        match (file.strip_suffix(".npy"), header) {
            (Some(name), Ok(header)) if header.is_numeric() => {
                let (archive, archive_bytes) = (archive.clone(), input.len());
                contents
                    .add(name.into(), move || extract(archive.clone(), archive_bytes, index))?;
            }
            (Some(name), Ok(_)) => contents.skip(name.into())?,
            (Some(name), Err(error)) => contents.add_loaded(name.into(), Err(error))?,
            (None, _) => contents.skip(file)?,
        }
    }
    Ok(contents)
}

/// Unpacks a member to a temporary file, so that its checksum is verified before any value is
/// used and it can be read along any axis.
fn extract(mut archive: ZipArchive<Input>, archive_bytes: u64, index: usize) -> Result<Stored> {
    let member = archive.by_index(index).map_err(from_zip)?;
    let size = member.size();
    if size / limits::DEFLATE_RATIO > archive_bytes {
        return Err(Error::damaged(format!("a member claims {size} bytes")));
    }
    if size > limits::SPOOLED_BYTES {
        let limit = limits::SPOOLED_BYTES >> 30;
        refuse!("it unpacks to more than the limit of {limit} GiB; save it as a .npy file");
    }
    Header::read(member)?.check_file_size(size)?;
    // Asking for one byte more reaches the end of the stream, where the checksum is compared.
    let member = archive.by_index(index).map_err(from_zip)?;
    npy::open(&Input::spool(member.take(size + 1))?)
}

fn from_zip(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => error.into(),
        ZipError::InvalidArchive(cause) => Error::damaged(cause),
        other => Error::bad_input(format!("{other}; write the file with numpy.savez")),
    }
}

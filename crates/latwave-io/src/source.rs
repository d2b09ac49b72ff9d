//! The `FILE`, `FILE:NAME` and `-` arguments.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::path::{Path, PathBuf};

/// Where an array comes from. It displays as the user typed it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    typed: OsString,
    file: PathBuf,
    name: Option<String>,
}

impl Source {
    /// Reads `FILE`, `FILE:NAME`, or `-` for standard input (also `-:NAME`).
    ///
    /// A path that exists is taken whole, even if it contains a colon.
    pub fn parse(argument: &OsStr) -> Self {
        let split = if Path::new(argument).exists() { None } else { split_name(argument) };
        let (file, name) = match split {
            Some((file, name)) => (file, Some(name)),
            None => (argument.into(), None),
        };
        Self { typed: argument.to_owned(), file, name }
    }

    /// The file, or `None` for standard input.
    pub fn path(&self) -> Option<&Path> {
        (self.file.as_os_str() != "-").then_some(&self.file)
    }

    /// The array named after the colon.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// What error messages call the file.
    pub(crate) fn label(&self) -> String {
        self.path().map_or("standard input".into(), |path| path.display().to_string())
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.typed.display().fmt(f)
    }
}

fn split_name(argument: &OsStr) -> Option<(PathBuf, String)> {
    let bytes = argument.as_encoded_bytes();
    let colons = || memchr::memrchr_iter(b':', bytes);
    let split_at = |colon: usize| {
        let name = str::from_utf8(&bytes[colon + 1..]).ok().filter(|name| !name.is_empty())?;
        let is_drive = cfg!(windows) && colon == 1 && bytes[0].is_ascii_alphabetic();
        (colon > 0 && !is_drive).then_some((prefix(argument, colon)?, name.to_owned()))
    };
    colons().filter_map(split_at).find(|(file, _)| file.exists()).or_else(|| {
        // Nothing exists, so the split only decides which path the error will name.
        split_at(colons().next()?).filter(|(_, name)| !name.contains(['/', '\\']))
    })
}

#[cfg(unix)]
fn prefix(argument: &OsStr, length: usize) -> Option<PathBuf> {
    use std::os::unix::ffi::OsStrExt;
    Some(OsStr::from_bytes(&argument.as_bytes()[..length]).into())
}

#[cfg(not(unix))]
fn prefix(argument: &OsStr, length: usize) -> Option<PathBuf> {
    Some(argument.to_str()?.get(..length)?.into())
}

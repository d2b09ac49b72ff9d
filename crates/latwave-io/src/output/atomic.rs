//! Output files that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// A buffered output file that takes its name only on [`commit`](Self::commit).
///
/// Until then the bytes go to a hidden file in the same folder, which is removed on drop, and an
/// existing file stays as it was. Symbolic links are followed. A device or a pipe cannot be
/// replaced, so it is written directly.
#[derive(Debug)]
pub struct AtomicFile {
    writer: BufWriter<File>,
    /// The hidden file and the path that it will replace.
    rename: Option<(TempPath, PathBuf)>,
    failed: bool,
}

impl AtomicFile {
    /// Starts a file at `path`. It fails now if the folder or an existing file cannot be written.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        // Behind a descriptor may be a file that the shell has open, which must not be replaced.
        let descriptors = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];
        if descriptors.iter().any(|name| path.starts_with(name)) {
            return Ok(Self::new(OpenOptions::new().append(true).open(path)?, None));
        }
        let permissions = match OpenOptions::new().write(true).open(path) {
            Ok(file) => match file.metadata()? {
                metadata if metadata.is_file() => Some(metadata.permissions()),
                _ => return Ok(Self::new(file, None)),
            },
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let destination = std::path::absolute(follow_links(path)?)?;
        let folder = destination.parent().ok_or(io::ErrorKind::IsADirectory)?;
        // Opened as any new file is, so that the umask sets its permissions.
        let (file, hidden) = tempfile::Builder::new()
            .prefix(".latwave-")
            .suffix(".partial")
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        if let Some(permissions) = permissions {
            file.set_permissions(permissions)?;
        }
        Ok(Self::new(file, Some((hidden, destination))))
    }

    fn new(file: File, rename: Option<(TempPath, PathBuf)>) -> Self {
        Self { writer: BufWriter::with_capacity(1 << 16, file), rename, failed: false }
    }

    /// Writes what is buffered, waits for the disk, and gives the file its name.
    ///
    /// It fails if any earlier write did, even one whose error was ignored.
    pub fn commit(mut self) -> io::Result<()> {
        self.writer.flush()?;
        if self.failed {
            return Err(io::Error::other("an earlier write to the file failed"));
        }
        let Some((hidden, destination)) = self.rename else { return Ok(()) };
        self.writer.get_ref().sync_all()?;
        drop(self.writer);
        hidden.persist(destination).map_err(|failure| failure.error)
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.writer.write(bytes);
        self.failed |= written.as_ref().is_err_and(|e| e.kind() != io::ErrorKind::Interrupted);
        written
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Where a chain of links ends. Unlike `canonicalize`, it allows that file not to exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if !path.is_symlink() {
            return Ok(path);
        }
        path = path.parent().unwrap_or(Path::new("")).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

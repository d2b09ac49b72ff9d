//! The bytes of a file or a pipe, readable any number of times from any position.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result, refuse};
use crate::limits;

/// Spooled input up to this size never touches the disk.
const SPOOL_IN_MEMORY: usize = 4 << 20;

trait Seekable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Seekable for T {}

/// A cursor over shared bytes. Each clone has a position of its own.
#[derive(Clone)]
pub(crate) struct Input {
    bytes: Arc<Mutex<dyn Seekable>>,
    len: u64,
    position: u64,
}

impl Input {
    /// Opens a file, or standard input for `None`.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path else { return Self::spool(io::stdin().lock()) };
        if path.is_dir() {
            return Err(io::Error::from(io::ErrorKind::IsADirectory).into());
        }
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        // Some virtual files report a length of zero and still have content.
        if metadata.is_file() && metadata.len() > 0 {
            Ok(Self::new(file, metadata.len()))
        } else {
            Self::spool(file)
        }
    }

    /// Copies a stream that can be read only once.
    pub fn spool(mut stream: impl Read) -> Result<Self> {
        let mut copy = tempfile::spooled_tempfile(SPOOL_IN_MEMORY);
        let mut block = Vec::new();
        let mut len = 0;
        loop {
            block.clear();
            if stream.by_ref().take(1 << 18).read_to_end(&mut block)? == 0 {
                return Ok(Self::new(copy, len));
            }
            if len == 0 && block.len() > 512 && block.iter().all(|&byte| byte == 0) {
                refuse!("it starts with nothing but zero bytes, which no known format does");
            }
            len += block.len() as u64;
            if len > limits::SPOOLED_BYTES {
                let limit = limits::SPOOLED_BYTES >> 30;
                refuse!("the stream is over the limit of {limit} GiB; save it as a .npy file");
            }
            copy.write_all(&block).map_err(|error| {
                let folder = std::env::temp_dir();
                Error::system(format!("cannot keep a copy in {}: {error}", folder.display()))
            })?;
        }
    }

    fn new(bytes: impl Seekable + 'static, len: u64) -> Self {
        Self { bytes: Arc::new(Mutex::new(bytes)), len, position: 0 }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Another cursor over the same bytes.
    pub fn at(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
    }

    /// The first `count` bytes, or all of a shorter file.
    pub fn head(&self, count: u64) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        self.at(0).take(count).read_to_end(&mut head)?;
        Ok(head)
    }

    /// Refuses a file that is too large for a format that is parsed in memory.
    pub fn check_loadable(&self) -> Result<()> {
        if self.len > limits::LOADED_BYTES {
            refuse!(
                "a file in this format is limited to {} MiB; save the array as .npy or CSV",
                limits::LOADED_BYTES >> 20
            );
        }
        Ok(())
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.len.saturating_sub(self.position).min(buffer.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let mut bytes = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        bytes.seek(SeekFrom::Start(self.position))?;
        let count = bytes.read(&mut buffer[..wanted])?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.len.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

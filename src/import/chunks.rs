//! The chunks of a PNG file, read without decoding its pixels.

use std::io::{self, Read, Seek, SeekFrom};

use serde::de::DeserializeOwned;

pub const SIGNATURE: &[u8; 8] = b"\x89PNG\r\n\x1a\n";

/// The newest layout of fracc's notes that this version reads, and the one that it writes.
pub const FORMAT: u32 = 1;

/// The most bytes in a note, packed or unpacked.
pub const NOTE_BYTES: u64 = 64 << 20;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("it is not a PNG file")]
    NotPng,
    #[error("it is cut short")]
    Truncated,
    #[error("it is damaged")]
    Damaged,
    #[error("what it carries unpacks to more than the limit of {} MiB", NOTE_BYTES >> 20)]
    TooLarge,
    #[error("it is in format {0}, from a newer fracc; this one reads up to format {FORMAT}")]
    Newer(u64),
    #[error("{0}")]
    Io(io::Error),
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::UnexpectedEof { Self::Truncated } else { Self::Io(error) }
    }
}

/// Where a chunk's data lies in its file.
#[derive(Clone, Copy, Debug)]
pub struct Chunk {
    pub kind: [u8; 4],
    offset: u64,
    length: u32,
}

/// Gives the chunks to `visit` in order, until it returns false or the file ends properly.
pub fn walk<R: Read + Seek>(
    file: &mut R,
    mut visit: impl FnMut(&mut R, Chunk) -> Result<bool, Error>,
) -> Result<(), Error> {
    let size = file.seek(SeekFrom::End(0))?;
    let mut header = [0; 8];
    file.rewind()?;
    file.read_exact(&mut header)?;
    if header != *SIGNATURE {
        return Err(Error::NotPng);
    }
    let mut offset = 8;
    loop {
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(&mut header)?;
        let [a, b, c, d, kind @ ..] = header;
        let chunk = Chunk { kind, offset: offset + 8, length: u32::from_be_bytes([a, b, c, d]) };
        offset = chunk.offset + u64::from(chunk.length) + 4;
        if !kind.iter().all(u8::is_ascii_alphabetic) {
            return Err(Error::Damaged);
        }
        if offset > size {
            return Err(Error::Truncated);
        }
        if &kind == b"IEND" || !visit(file, chunk)? {
            return Ok(());
        }
    }
}

impl Chunk {
    /// Its data, checked against its CRC.
    pub fn read(self, file: &mut (impl Read + Seek)) -> Result<Vec<u8>, Error> {
        let (mut data, mut stated) = (vec![0; self.length as usize], [0; 4]);
        file.seek(SeekFrom::Start(self.offset))?;
        file.read_exact(&mut data)?;
        file.read_exact(&mut stated)?;
        if checksum(&self.kind, &[&data]) == stated { Ok(data) } else { Err(Error::Damaged) }
    }

    /// Its text, if it is a text chunk under `keyword`. Other programs may change one kind into another.
    fn text(self, file: &mut (impl Read + Seek), keyword: &str) -> Result<Option<Vec<u8>>, Error> {
        if !matches!(&self.kind, b"iTXt" | b"zTXt" | b"tEXt") || self.length as usize <= keyword.len() {
            return Ok(None);
        }
        let mut found = vec![0; keyword.len() + 1];
        file.seek(SeekFrom::Start(self.offset))?;
        file.read_exact(&mut found)?;
        if found.strip_suffix(&[0]) != Some(keyword.as_bytes()) {
            return Ok(None);
        }
        if u64::from(self.length) > NOTE_BYTES {
            return Err(Error::TooLarge);
        }
        let data = self.read(file)?;
        let (packed, text) = match (&self.kind, &data[found.len()..]) {
            (b"tEXt", text) => (false, text),
            (b"zTXt", [0, text @ ..]) => (true, text),
            (b"iTXt", [packed, 0, rest @ ..]) => {
                (*packed == 1, rest.splitn(3, |&byte| byte == 0).nth(2).ok_or(Error::Damaged)?)
            }
            _ => return Err(Error::Damaged),
        };
        if !packed {
            return Ok(Some(text.to_vec()));
        }
        // Measured first, so that refusing takes no memory.
        let unpacker = || flate2::bufread::ZlibDecoder::new(text).take(NOTE_BYTES + 1);
        let length = io::copy(&mut unpacker(), &mut io::sink()).map_err(|_| Error::Damaged)?;
        if length > NOTE_BYTES {
            return Err(Error::TooLarge);
        }
        let mut unpacked = Vec::with_capacity(length as usize);
        unpacker().read_to_end(&mut unpacked)?;
        Ok(Some(unpacked))
    }
}

pub fn checksum(kind: &[u8; 4], parts: &[&[u8]]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(kind);
    parts.iter().for_each(|part| hasher.update(part));
    hasher.finalize().to_be_bytes()
}

/// The JSON note under `keyword`, whose `format` must not be newer than [`FORMAT`].
pub fn note<T: DeserializeOwned>(file: &mut (impl Read + Seek), keyword: &str) -> Result<Option<T>, Error> {
    #[derive(serde::Deserialize)]
    struct Versioned {
        format: u64,
    }

    let mut text = None;
    walk(file, |file, chunk| {
        text = chunk.text(file, keyword)?;
        Ok(text.is_none())
    })?;
    let Some(text) = text else { return Ok(None) };
    match serde_json::from_slice(&text) {
        Ok(Versioned { format }) if format > u64::from(FORMAT) => Err(Error::Newer(format)),
        _ => serde_json::from_slice(&text).map(Some).map_err(|_| Error::Damaged),
    }
}

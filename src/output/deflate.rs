//! Filtering and compressing one strip of a PNG, with no knowledge of its neighbours.

use std::cell::RefCell;

use flate2::{Compress, Compression, FlushCompress};

const LEVEL: u32 = 2;
const SUB: u8 = 1;
const UP: u8 = 2;

/// Raw deflate blocks, none of them final, that end on a whole byte. Strips join end to end.
#[derive(Clone, Debug)]
pub struct Deflated {
    pub bytes: Vec<u8>,
    /// The Adler-32 of the filtered rows.
    pub adler: u32,
    /// The length of the filtered rows.
    pub length: u64,
}

thread_local! {
    static COMPRESSOR: RefCell<Compress> = RefCell::new(Compress::new(Compression::new(LEVEL), false));
}

/// `pixels` holds whole rows of `stride` bytes.
pub fn deflate(pixels: &[u8], stride: usize, bytes_per_pixel: usize) -> Deflated {
    let filtered = filter(pixels, stride, bytes_per_pixel);
    let mut bytes = Vec::with_capacity(filtered.len() + filtered.len() / 8 + 64);
    COMPRESSOR.with_borrow_mut(|compressor| {
        compressor.reset();
        loop {
            let rest = &filtered[compressor.total_in() as usize..];
            compressor
                .compress_vec(rest, &mut bytes, FlushCompress::Sync)
                .expect("any bytes can be deflated");
            if bytes.len() < bytes.capacity() {
                break;
            }
            bytes.reserve(bytes.len());
        }
    });
    bytes.shrink_to_fit();
    Deflated { bytes, adler: simd_adler32::adler32(&filtered.as_slice()), length: filtered.len() as u64 }
}

fn filter(pixels: &[u8], stride: usize, bytes_per_pixel: usize) -> Vec<u8> {
    let mut filtered = Vec::with_capacity(pixels.len() + pixels.len() / stride);
    let difference = |(byte, guess): (&u8, &u8)| byte.wrapping_sub(*guess);
    // The row above the first belongs to another strip, which a shard does not have.
    let (first, rest) = pixels.split_at(stride);
    filtered.push(SUB);
    filtered.extend(&first[..bytes_per_pixel]);
    filtered.extend(first[bytes_per_pixel..].iter().zip(first).map(difference));
    for (row, above) in rest.chunks_exact(stride).zip(pixels.chunks_exact(stride)) {
        filtered.push(UP);
        filtered.extend(row.iter().zip(above).map(difference));
    }
    filtered
}

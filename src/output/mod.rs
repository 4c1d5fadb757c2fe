//! Pictures and movies out.

mod deflate;
mod destination;
mod encoder;
mod filter;
mod format;
mod gif;
mod huffman;
pub mod png;
mod rows;
pub mod shard;
pub mod svg;
mod video;
mod whole;

pub use destination::{Destination, abandon};
pub use encoder::{Encoder, Header};
pub use format::Format;
pub use rows::{Rendered, Rows};
pub use video::has_ffmpeg;

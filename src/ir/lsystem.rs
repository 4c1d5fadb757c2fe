//! Lindenmayer systems.

use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub struct LSystem {
    pub generations: u32,
}

/// A layer that draws an [`LSystem`].
#[derive(Clone, Debug)]
pub struct Curve {
    pub system: Arc<LSystem>,
}

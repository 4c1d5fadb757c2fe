//! Iterated function systems.

use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub struct Ifs {}

/// A layer that draws an [`Ifs`].
#[derive(Clone, Debug)]
pub struct Attractor {
    pub ifs: Arc<Ifs>,
}

//! A tree to a checked scene.

//! Layers of lines and points: L-systems and attractors.

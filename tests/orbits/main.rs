//! Mandelbrot and Julia layers against values that are known independently.

mod deep;
mod identity;
mod layers;
mod published;
mod support;
mod traps;
mod values;

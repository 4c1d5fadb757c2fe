//! Formulas as lane code, and the back ends that run it.

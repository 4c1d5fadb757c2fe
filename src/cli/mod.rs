//! The `fracc` command.

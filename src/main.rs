//! The `slab-moments` binary.

use include_dir::{Dir, include_dir};

/// Embedded here, so that the library does not carry them.
static EXPERIMENTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/experiments");

fn main() -> std::process::ExitCode {
    slab_moments::cli::main(&EXPERIMENTS)
}

//! The `slab-moments` binary.

use include_dir::{Dir, include_dir};

/// Embedded here, not in the library, so that editing a spec does not rebuild the solver.
static EXPERIMENTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/experiments");

fn main() -> std::process::ExitCode {
    slab_moments::cli::main(&EXPERIMENTS)
}

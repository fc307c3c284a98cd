//! The `slab-moments` command, as a user runs it.

mod bad_input;
mod comparisons;
mod docs;
mod figures;
mod interruptions;
mod layering;
mod outputs;
mod paper;
mod reruns;
mod saved_files;
mod spelling;
mod stored;
mod support;
mod tables;

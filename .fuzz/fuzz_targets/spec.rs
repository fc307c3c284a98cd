//! Any bytes must be accepted or refused as a spec, with no panic, hang or runaway memory.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = std::env::temp_dir().join(format!("slab-moments-fuzz-{}.yaml", std::process::id()));
    std::fs::write(&path, bytes).expect("a writable temporary folder");
    slab_moments::cli::accepts(&path);
});

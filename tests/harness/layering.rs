//! Imports run one way.

use std::fs;

use crate::support::{files_in, project};

const LAYERS: [&str; 10] =
    ["cli", "report", "experiment", "spec", "dg", "problem", "closure", "realizability", "angular", "simd"];

#[test]
fn a_folder_imports_only_those_below_it() {
    assert_eq!(
        fs::read_dir(project("src")).unwrap().flatten().filter(|entry| entry.path().is_dir()).count(),
        LAYERS.len()
    );
    for (level, layer) in LAYERS.iter().enumerate() {
        for file in files_in(&project("src").join(layer)) {
            let code = fs::read_to_string(&file).unwrap();
            for import in code
                .split("crate::")
                .skip(1)
                .filter_map(|path| path.split(|c: char| !c.is_alphanumeric()).next())
            {
                assert!(LAYERS[level..].contains(&import), "{} imports `{import}`", file.display());
            }
            assert!(!code.contains("serde_yaml") || file.ends_with("spec/yaml.rs"), "{}", file.display());
            assert!(
                level < 4 || !["std::fs", "std::io", "println!"].iter().any(|io| code.contains(io)),
                "{} does I/O",
                file.display()
            );
        }
    }
}

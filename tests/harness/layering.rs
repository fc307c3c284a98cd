//! Imports run one way.

use std::fs;

use crate::support::{files_in, project};

const LAYERS: [&str; 11] = [
    "cli",
    "report",
    "experiment",
    "spec",
    "kinetic",
    "dg",
    "problem",
    "closure",
    "realizability",
    "angular",
    "simd",
];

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

const SOLVER_LAYERS: [&str; 13] = [
    "preview",
    "solver",
    "readout",
    "setup",
    "survey",
    "time",
    "parallel",
    "limit",
    "operator",
    "data",
    "state",
    "grid",
    "interface",
];

#[test]
fn a_part_of_the_solver_imports_only_those_below_it() {
    let root = project("src/dg");
    for file in files_in(&root).into_iter().filter(|file| *file != root.join("mod.rs")) {
        let path = file.strip_prefix(&root).unwrap().with_extension("");
        let part = path.iter().next().unwrap().to_str().unwrap();
        let level = SOLVER_LAYERS.iter().position(|&layer| layer == part).expect(part);
        // `super` is `dg` in a part's top file, and the part itself further down.
        let is_top = path.iter().count() == 1 || path == std::path::Path::new(part).join("mod");
        let code = fs::read_to_string(&file).unwrap();
        let code = code.split("#[cfg(test)]").next().unwrap().replace("super::super::", "crate::dg::");
        let code = if is_top { code.replace("super::", "crate::dg::") } else { code };
        for import in code.split("crate::dg::").skip(1) {
            let import = import.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            assert!(SOLVER_LAYERS[level..].contains(&import), "{} imports `{import}`", file.display());
        }
    }
}

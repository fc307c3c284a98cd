//! Specs that were written before there was a default other than the paper's.

use std::fs;

use crate::support::{Sandbox, assert_says, files_in, project};

#[test]
fn unedited_specs_of_the_first_release_still_pass_their_diff() {
    let (sandbox, folder) = (Sandbox::empty(), project("tests/released/specs"));
    for file in files_in(&folder) {
        sandbox.write(file.strip_prefix(&folder).unwrap().to_str().unwrap(), fs::read(&file).unwrap());
    }
    let specs = "manufactured-solution.yaml regularization.yaml extensions/dune-gdt.yaml extensions/forward-scattering.yaml";
    assert_says(
        &sandbox.run(0, &format!("run {specs}")),
        &["manufactured-solution: its corrections have no `kind`"],
    );
    assert_says(&sandbox.run(0, &format!("diff {specs}")), &[" 0 differ, 0 are missing"]);
}

//! A spec means what its author wrote.

use crate::support::{Sandbox, assert_says};

const TINY: &str = "\
problem: {domain: [0, 1], final_time: 0.01, initial: 1}
model: M1
scheme: {cells: 8}
figures: []
";

#[test]
fn an_alias_means_the_latest_anchor_of_its_name() {
    let constants = "constants: {a: &s 1, s: *s, b: &s 2, c: &t 50} # not &s\ntitle: R &s D *s\n";
    let problem = "sigma_a: *s, sigma_s: 3 *s, floor: &s 7, source: *t, initial: *s";
    let sandbox = Sandbox::with(constants.to_owned() + &TINY.replace("initial: 1", problem));
    sandbox.run(0, "run slab.yaml");
    let problem = &sandbox.summary("slab/M1")["parameters"]["problem"];
    let values = ["sigma_a", "sigma_s", "source", "initial"]
        .map(|key| problem[key].to_string().replace('"', "").parse());
    assert_eq!(values, [2.0, 3.0, 50.0, 7.0].map(Ok));
    sandbox.edit("slab.yaml", "M1", "M0");
    assert_says(&sandbox.run(2, "check slab.yaml"), &["slab.yaml:4: model"]);
}

#[test]
fn names_and_labels_are_not_retyped() {
    let text = "
name: 1.10
variants: {1.20: {sweep: {output.ansatz: [true, false]}}}
tables:
  - {name: 007, title: 1e3, caption: True, where: {ansatz: true, variant: 1.20}, columns: [{field: case, label: 0x10}]}
";
    let sandbox = Sandbox::with(TINY.to_owned() + text);
    sandbox.run(0, "run slab.yaml");
    assert!(sandbox.path("results/1.10").exists());
    assert_says(&sandbox.read("tables/007.md"), &["**1e3.** True", "0x10"]);
    assert_eq!(sandbox.read("tables/007.csv"), "case\n1.20_ansatz-true\n");
    assert_says(&sandbox.run(0, "check slab.yaml --set name=2.50"), &["2.50: ok"]);
}

#[test]
fn empty_documents_are_skipped_and_every_syntax_error_has_its_line() {
    for spec in [format!("---\n{TINY}---\n"), format!("---\n---\n{TINY}...\n---\n# end\n")] {
        Sandbox::with(spec).run(0, "check slab.yaml");
    }
    let mistakes = [
        (format!("{TINY}---\nmodel: M2\n"), ":6: a second YAML document"),
        (format!("{TINY}title: a\u{7}b\n"), ":5: YAML allows no control character U+0007"),
        (format!("{TINY}title: *nowhere\n"), ":5: not valid YAML"),
        (format!("---\n---\n{TINY}titel: a\n"), ":7: titel"),
    ];
    for (spec, cause) in mistakes {
        assert_says(&Sandbox::with(spec).run(2, "check slab.yaml"), &[&format!("slab.yaml{cause}")]);
    }
}

//! Files as people save them give the clean file's result.

use std::fs;

use crate::support::{SLAB, Sandbox, assert_says, project};

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        [b"# caf\xe9\n", text.as_bytes()].concat(),
    ]
}

#[test]
fn a_spec_reads_the_same_in_any_encoding() {
    let sandbox = Sandbox::with(SLAB);
    sandbox.run(0, "run slab.yaml");
    let merged = SLAB.replace("  cells: 10\n", "  <<: {cells: 10, tolerance: 1e-3}\n");
    for spec in
        encodings(SLAB).into_iter().chain([merged.into(), SLAB.replace("[-1, 1]", "[−1, '1.0']").into()])
    {
        sandbox.write("slab.yaml", spec);
        assert_says(&sandbox.run(0, "run slab.yaml"), &["0 ran, 2 reused"]);
    }
    sandbox.write("slab.yaml", [SLAB.as_bytes(), b"title: caf\xe9\n"].concat());
    assert_says(&sandbox.run(2, "check slab.yaml"), &["slab.yaml:14", "UTF-8"]);
}

#[test]
fn published_values_read_the_same_from_a_spreadsheet() {
    let sandbox = Sandbox::empty();
    sandbox.write("specs/dune.yaml", fs::read(project("experiments/extensions/dune-gdt.yaml")).unwrap());
    let clean = "variant,l2,peak\nP7,2.7792352623,5.9472849008\nM7,2.7461013585,5.3276983579\n";
    sandbox.write("published/dune-gdt.csv", clean);
    sandbox.run(0, "run specs/dune.yaml");
    let expected = sandbox.run(0, "diff specs/dune.yaml");
    let with_notes = |name: &str, first: &str, second: &str| {
        clean
            .lines()
            .zip([name, first, second])
            .map(|(row, note)| format!("{row},{note}\n"))
            .collect::<String>()
    };
    let layouts = [
        clean.replace(',', ";").replace('.', ","),
        clean.replace(',', "\t"),
        clean.replace('\n', ",checked\n"),
        with_notes("note", "\"first line\n\n# second, line\"", "2015"),
        with_notes("origin", "2nd run", "\"3 digits, never closed"),
        with_notes("origin", "\"never closed", "1 of 3"),
        format!("Norms, as published\n\n{}", clean.replace('\n', ",,\n,,,,\n")),
        clean.replace("variant,l2,peak", "\"Variant\", L2 , Peak"),
    ];
    for file in encodings(clean).into_iter().chain(layouts.map(String::into_bytes)) {
        sandbox.write("published/dune-gdt.csv", file);
        assert_eq!(sandbox.run(0, "diff specs/dune.yaml"), expected);
    }
    let refusals = [
        (clean.replace('.', ","), ":2: 5 values for 3 columns"),
        (clean.replace("5.3276983579", "n/a"), ":3: \"n/a\" in column `peak` is not a number"),
        (with_notes("note", "\"a\nb\"", "c").replace("5.3276983579", "n/a"), ":4: \"n/a\""),
        (clean.replace("M7", "P7"), ":3: a row for P7"),
        (clean.replace("peak", "peek"), ":1: unknown column `peek`"),
        ("variant,l2,peak\n".into(), ":1: there are no values"),
    ];
    for (file, cause) in refusals {
        sandbox.write("published/dune-gdt.csv", file);
        assert_says(&sandbox.run(2, "diff specs/dune.yaml"), &[&format!("dune-gdt.csv{cause}")]);
    }
}

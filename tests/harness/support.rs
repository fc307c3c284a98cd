//! A scratch folder to run the command in.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_slab-moments");

/// Two quick cases, `slab/M1` and `slab/M2`, with no figure to draw.
pub const SLAB: &str = "\
name: slab
constants: {width: 30}
problem:
  domain: [-1, 1]
  final_time: 0.2
  sigma_s: 1
  initial: vacuum + exp(-width * x^2)
model: M1
scheme:
  cells: 10
  tolerance: 1e-9
sweep: {model: [M1, M2]}
figures: []
";

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Every file below `folder`.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder that holds `spec` as `slab.yaml`.
    pub fn with(spec: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::empty();
        sandbox.write("slab.yaml", spec);
        sandbox
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    pub fn write(&self, file: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(file).parent().unwrap()).unwrap();
        fs::write(self.path(file), contents).unwrap();
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap_or_else(|error| panic!("{file}: {error}"))
    }

    pub fn edit(&self, file: &str, from: &str, to: &str) {
        assert!(self.read(file).contains(from), "{file} has no `{from}`");
        self.write(file, self.read(file).replace(from, to));
    }

    pub fn summary(&self, case: &str) -> Value {
        serde_json::from_str(&self.read(&format!("results/{case}/summary.json"))).unwrap()
    }

    /// The command with these arguments, which are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command
    }

    /// The command after a shell has run `limits`, such as a `ulimit`.
    pub fn limited(&self, limits: &str, arguments: &str) -> Command {
        let mut command = Command::new("sh");
        command
            .args(["-c", &format!("{limits}; exec \"$0\" {arguments}"), BINARY])
            .current_dir(self.0.path());
        command
    }

    /// Runs the command, checks its exit code, and returns what it printed: output first, then messages.
    pub fn run(&self, code: i32, arguments: &str) -> String {
        finish(code, self.command(arguments))
    }

    /// When each file was last written.
    pub fn stamps(&self) -> BTreeMap<PathBuf, SystemTime> {
        files_in(self.0.path())
            .into_iter()
            .map(|file| (file.clone(), fs::metadata(file).unwrap().modified().unwrap()))
            .collect()
    }
}

pub fn finish(code: i32, command: Command) -> String {
    let outcome = assert_cmd::Command::from_std(command).assert().code(code);
    String::from_utf8_lossy(&[&outcome.get_output().stdout[..], &outcome.get_output().stderr].concat())
        .into_owned()
}

#[track_caller]
pub fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no `{phrase}` in:\n{text}");
    }
}

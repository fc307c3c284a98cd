//! Stamps the binary with its commit and with a fingerprint of all code that can change a result.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use sha2::{Digest, Sha256};

/// Everything in `src` but these feeds a result.
const PRESENTATION: [&str; 3] = ["src/cli", "src/report", "src/main.rs"];
/// Dependencies that do arithmetic for the solver.
const NUMERICAL_CRATES: [&str; 2] = ["nalgebra", "pulp"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rerun-if-changed=Cargo.lock");
    // The compiler tracks the specs that are embedded, but would not notice a new one.
    println!("cargo::rerun-if-changed=experiments");
    for file in head_files() {
        println!("cargo::rerun-if-changed={file}");
    }
    println!("cargo::rustc-env=SLAB_MOMENTS_SOLVER={}", fingerprint()?);
    println!("cargo::rustc-env=SLAB_MOMENTS_COMMIT={}", commit().unwrap_or_else(|| "unknown".into()));
    Ok(())
}

fn fingerprint() -> io::Result<String> {
    let mut files = Vec::new();
    collect(Path::new("src"), &mut files)?;
    files.sort();
    let mut hash = Sha256::new();
    for file in files {
        hash.update(fs::read_to_string(file)?.replace('\r', ""));
    }
    let lock = fs::read_to_string("Cargo.lock").unwrap_or_default();
    for (name, version) in lock.lines().zip(lock.lines().skip(1)) {
        if NUMERICAL_CRATES.iter().any(|known| name == format!("name = \"{known}\"")) {
            hash.update(version);
        }
    }
    Ok(hash.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect())
}

fn collect(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if PRESENTATION.iter().any(|skipped| path == Path::new(skipped)) {
            continue;
        }
        if path.is_dir() {
            collect(&path, files)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    Ok(())
}

/// The commit of a packaged crate, or of the checkout.
fn commit() -> Option<String> {
    if let Ok(info) = fs::read_to_string(".cargo_vcs_info.json") {
        return Some(info.split('"').skip_while(|&word| word != "sha1").nth(2)?.get(..12)?.to_owned());
    }
    let modified = !git(&["--no-optional-locks", "status", "--porcelain", "src"])?.is_empty();
    Some(git(&["rev-parse", "--short=12", "HEAD"])? + if modified { "+modified" } else { "" })
}

/// The files of the checkout that change with its commit.
fn head_files() -> Vec<String> {
    let branch = git(&["symbolic-ref", "HEAD"]);
    let names = ["HEAD", "logs/HEAD"].into_iter().chain(branch.as_deref());
    // A file that does not exist would count as changed in every build.
    names
        .filter_map(|name| git(&["rev-parse", "--git-path", name]))
        .filter(|path| Path::new(path).exists())
        .collect()
}

/// What git prints, if this is a checkout of our own.
fn git(arguments: &[&str]) -> Option<String> {
    fs::metadata(".git").ok()?;
    let output =
        Command::new("git").args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
}

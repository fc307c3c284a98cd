//! Finds and loads the specs that a command names.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use include_dir::Dir;

use super::arguments::Specs;
use super::{Failure, warn_of};
use crate::report::validate;
use crate::spec::{Fault, KeyPath, Source, Spec, unknown};

/// The `experiments` folder as it was when the binary was built.
pub(super) struct Catalogue(pub &'static Dir<'static>);

impl Catalogue {
    fn specs_in(folder: &'static Dir<'static>) -> impl Iterator<Item = &'static Path> {
        folder
            .files()
            .map(|file| file.path())
            .filter(|path| path.extension().is_some_and(|extension| extension == "yaml"))
    }

    /// The paper's specs, then the others.
    pub fn all(&self) -> impl Iterator<Item = &'static Path> {
        Self::specs_in(self.0).chain(self.0.dirs().flat_map(Self::specs_in))
    }

    /// A built-in spec. Inside a checkout, the file in `experiments/` takes its place, edits and all.
    pub fn source(&self, path: &Path) -> Source {
        let local = Path::new("experiments").join(path);
        if local.is_file() { Source::file(local) } else { Source::builtin(self.0, path) }
    }

    fn find(&self, argument: &PathBuf) -> Result<Source, Failure> {
        let name = |path: &'static Path| path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
        let word = argument.to_string_lossy();
        match self.all().find(|&path| name(path) == word) {
            Some(path) if !argument.is_file() => Ok(self.source(path)),
            None if !argument.exists() && !word.contains(['.', '/', '\\']) => Err(Failure::BadInput(
                format!("no such file, and {}", unknown("experiment", &word, self.all().map(name))),
            )),
            _ => Ok(Source::file(argument)),
        }
    }

    /// Loads and checks everything, so that bad input stops a command before any work.
    pub fn load(&self, arguments: &Specs) -> Result<Vec<Spec>, Failure> {
        let mut sources =
            arguments.files.iter().map(|argument| self.find(argument)).collect::<Result<Vec<_>, _>>()?;
        if sources.is_empty() {
            sources.extend(Self::specs_in(self.0).map(|path| self.source(path)));
        }
        let specs =
            sources.iter().map(|source| Spec::load(source, &arguments.set)).collect::<Result<Vec<_>, _>>()?;
        let mut taken = HashSet::new();
        for spec in &specs {
            let tables = spec
                .tables
                .iter()
                .enumerate()
                .map(|(index, table)| ("table", &table.name, KeyPath::from("tables").join(index)));
            let figures = spec
                .figures
                .iter()
                .enumerate()
                .map(|(index, figure)| ("figure", &figure.name, KeyPath::from("figures").join(index)));
            for (kind, name, key) in
                [("experiment", &spec.name, "name".into())].into_iter().chain(tables).chain(figures)
            {
                // Some file systems ignore case.
                if !taken.insert((kind, name.to_lowercase())) {
                    return Err(spec
                        .error(Fault::at(
                            key,
                            format!("another {kind} is named `{name}` and would be overwritten; rename one"),
                        ))
                        .into());
                }
            }
            warn_of(validate(spec)?);
        }
        Ok(specs)
    }
}

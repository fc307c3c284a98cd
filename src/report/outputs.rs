//! Writes an experiment's tables and figures.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::{ReportError, Results, Verdicts};
use crate::experiment::{FolderLock, write_if_changed};
use crate::spec::Spec;

/// Goes through all tables, figures and checks without results, so that a mistake shows before any work.
///
/// Returns what to warn of.
pub(crate) fn validate(spec: &Spec) -> Result<Vec<String>, ReportError> {
    let planned = Results::planned(spec)?;
    planned.tables()?;
    planned.plots()?;
    Verdicts::new(std::slice::from_ref(&planned))?;
    Ok(planned.take_notes())
}

/// Returns the files, whether or not they had to change.
pub(crate) fn write_outputs(
    results: &Results,
    out: &Path,
    lock: &FolderLock,
) -> Result<Vec<PathBuf>, ReportError> {
    let mut files = Vec::new();
    for table in results.tables()? {
        let path = |extension| out.join("tables").join(format!("{}.{extension}", table.spec.name));
        files.extend([
            (path("csv"), table.csv()),
            (path("md"), table.markdown().into()),
            (path("tex"), table.latex().into()),
        ]);
    }
    let drawn = results.plots()?.into_par_iter().map(|plot| {
        let (scene, path) =
            (plot.scene(), |extension| out.join("figures").join(format!("{}.{extension}", plot.spec.name)));
        Ok([(path("svg"), scene.svg()?.into()), (path("png"), scene.png()?), (path("pdf"), scene.pdf()?)])
    });
    files.extend(drawn.collect::<Result<Vec<_>, ReportError>>()?.into_iter().flatten());
    files
        .into_iter()
        .map(|(path, contents)| Ok(write_if_changed(&path, &contents, lock).map(|()| path)?))
        .collect()
}

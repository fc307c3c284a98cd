//! One row for each group of cases.

use polars::prelude::*;

use crate::report::frame::{self, Cell};
use crate::report::rows::{INDEX, STUDY};
use crate::report::{ReportError, Results};
use crate::spec::{Aggregate, Column, KeyPath};

impl Results<'_> {
    /// The cells of each of `columns`, for the groups of `rows` that agree in `group_by`.
    pub(super) fn aggregate(
        &self,
        rows: &DataFrame,
        group_by: &[&str],
        columns: &[Column],
        key: &KeyPath,
    ) -> Result<Vec<Vec<Cell>>, ReportError> {
        let mut groups = frame::split(rows, group_by)?;
        groups.retain(|group| group.height() > 0);
        let fill = |column: &Column| {
            let field = &*column.field;
            if column.take.is_none() && !group_by.contains(&field) {
                return Err(self.fault(
                    key,
                    format!("`{field}` may differ within a group; add it to `group_by`, or give it a `take`"),
                ));
            }
            let cell = |group: &DataFrame| match column.take {
                Some(take) => Ok(self.take(take.0, group, field, key)?.map_or(Cell::Empty, Cell::Number)),
                None => Ok(self.cells(group, field, key)?.swap_remove(0)),
            };
            groups.iter().map(cell).collect()
        };
        columns.iter().map(fill).collect()
    }

    fn take(
        &self,
        aggregate: Aggregate,
        group: &DataFrame,
        field: &str,
        key: &KeyPath,
    ) -> Result<Option<f64>, ReportError> {
        let values = self.numerical(group, field, key)?;
        let result = match aggregate {
            Aggregate::Min => values.min(),
            Aggregate::Max => values.max(),
            Aggregate::Mean => values.mean(),
            Aggregate::Order => {
                let distinct = |name| frame::split(group, &[name]).map(|parts| parts.len());
                let cells = self.numerical(group, "cells", key)?;
                if distinct(STUDY)? > 1 || distinct("cells")? < group.height() {
                    let message = format!(
                        "the cases of a group differ in more than the mesh, so `{field}` has no order; add to `group_by` what else differs"
                    );
                    return Err(self.fault(key, message));
                }
                least_squares_order(values, cells)
            }
        };
        // The least of the cases that happened to finish is not the least of the group.
        let cases = self.numbers(group, INDEX, key)?;
        Ok(result.filter(|_| cases.iter().flatten().all(|&case| self.record(case as usize).is_some())))
    }
}

/// Minus the slope of log `errors` over log `cells`.
fn least_squares_order(errors: &Float64Chunked, cells: &Float64Chunked) -> Option<f64> {
    let centred_log = |values: &Float64Chunked| {
        let logs = values.apply_values(f64::ln);
        Some(&logs - logs.mean()?)
    };
    let (x, y) = (centred_log(cells)?, centred_log(errors)?);
    let order = -(&x * &y).sum()? / (&x * &x).sum()?;
    (errors.null_count() == 0 && order.is_finite()).then_some(order)
}

//! Tables against files of published values.

use super::{Check, Excuses, Tolerance};
use crate::report::table::{FilledTable, Place};
use crate::report::{ReportError, Results};
use crate::spec::{Comparison, KeyPath, Printed, Published, Rule, Text, Wanted, unknown};

pub(super) fn compare(results: &Results) -> Result<Vec<Check>, ReportError> {
    let tables = results.tables()?;
    let mut checks = Vec::new();
    for (index, (comparison, published)) in results.spec.comparisons.iter().enumerate() {
        let key = KeyPath::from("comparisons").join(index);
        let no_table = || {
            results.fault(
                &key.join("table"),
                unknown("table", &comparison.table, tables.iter().map(|table| table.spec.name.as_str())),
            )
        };
        let table = tables.iter().find(|table| table.spec.name == comparison.table).ok_or_else(no_table)?;
        check_rules(results, comparison, published, &key)?;
        checks.extend(compare_table(results, table, comparison, published, &key)?);
    }
    Ok(checks)
}

/// A rule that names no real column or key would never apply, and a column without a rule would go unchecked.
fn check_rules(
    results: &Results,
    comparison: &Comparison,
    published: &Published,
    key: &KeyPath,
) -> Result<(), ReportError> {
    for (index, rule) in comparison.rules.iter().enumerate() {
        let key = key.join("rules").join(index);
        if let Some(name) = rule.columns.iter().find(|name| !published.columns.contains(&name.to_lowercase()))
        {
            return Err(published
                .error(format!("the column `{name}` is missing or has no numbers, and the spec has a rule for it; add them"))
                .into());
        }
        if let Some(name) = rule.selection.keys().find(|name| !comparison.keys.contains(name)) {
            return Err(results.fault(
                &key.join("where"),
                unknown("key column", name, comparison.keys.iter().map(String::as_str)),
            ));
        }
    }
    Ok(())
}

fn compare_table(
    results: &Results,
    table: &FilledTable,
    comparison: &Comparison,
    published: &Published,
    key: &KeyPath,
) -> Result<Vec<Check>, ReportError> {
    let missing =
        |name: &str| unknown("column", name, table.columns.iter().map(|column| column.name.as_str()));
    let key_columns = comparison
        .keys
        .iter()
        .map(|name| table.position(name).ok_or_else(|| results.fault(&key.join("keys"), missing(name))));
    let key_columns = key_columns.collect::<Result<Vec<_>, _>>()?;
    let value_columns = published
        .columns
        .iter()
        .map(|name| table.position(name).ok_or_else(|| published.error(missing(name))));
    let value_columns = value_columns.collect::<Result<Vec<_>, _>>()?;

    let mut checks = Vec::new();
    for entry in &published.rows {
        let wanted: Vec<Wanted> = entry.keys.iter().map(|key| key.as_str().into()).collect();
        let mut rows = (0..table.rows).filter(|&row| {
            key_columns
                .iter()
                .zip(&wanted)
                .all(|(&column, wanted)| table.columns[column].cells[row].is(wanted))
        });
        let (row, ambiguous) = (rows.next(), rows.next().is_some());
        let label: Vec<String> = comparison
            .keys
            .iter()
            .zip(&entry.keys)
            .map(|(name, value)| format!("{name} {}", Text::from(value.as_str())))
            .collect();
        for ((name, &column), value) in published.columns.iter().zip(&value_columns).zip(&entry.values) {
            let Some(Printed { value, text }) = value else { continue };
            let rule = merged_rule(comparison, name, &entry.keys);
            let mut check =
                Check::new(results, table.title(), format!("{}: {name}", label.join(", ")), text.clone());
            (check.tolerance, check.factor) =
                (Tolerance::new(rule.relative, rule.absolute), rule.factor.map(|factor| factor.0));
            check.place = row.map(|row| (table.spec.name.clone(), Place { row, column }));
            if ambiguous {
                check.reason = Some("several rows have these keys; add a key column".into());
            } else if let Some(ours) = row.and_then(|row| table.columns[column].cells[row].number()) {
                let ours = ours * check.factor.unwrap_or(1.0);
                let agrees = check.measure(ours, *value);
                let excuses = Excuses { corrections: &rule.corrections, known: rule.known.as_ref() };
                check.judge(agrees, &[vec![ours]], excuses, results.spec);
            }
            checks.push(check);
        }
    }
    Ok(checks)
}

/// All the rules that apply to one value. With none, it must be equal.
fn merged_rule(comparison: &Comparison, column: &str, keys: &[String]) -> Rule {
    let selects = |rule: &Rule| {
        let mut named = comparison
            .keys
            .iter()
            .zip(keys)
            .filter_map(|(name, value)| Some((rule.selection.get(name)?, value)));
        named.all(|(wanted, value)| {
            wanted.has_text(value) || value.parse().is_ok_and(|number| wanted.has_number(number))
        })
    };
    let covers = |rule: &Rule| {
        rule.columns.is_empty() || rule.columns.iter().any(|name| name.eq_ignore_ascii_case(column))
    };
    comparison.rules.iter().filter(|rule| covers(rule) && selects(rule)).fold(
        Rule::default(),
        |merged, rule| Rule {
            relative: rule.relative.or(merged.relative),
            absolute: rule.absolute.or(merged.absolute),
            factor: rule.factor.or(merged.factor),
            corrections: [merged.corrections, rule.corrections.clone()].concat(),
            known: rule.known.clone().or(merged.known),
            ..merged
        },
    )
}

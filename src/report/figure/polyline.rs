//! Clipping, thinning and dashing of lines.

pub(super) type Point = [f64; 2];

fn between([ax, ay]: Point, [bx, by]: Point, share: f64) -> Point {
    [ax + share * (bx - ax), ay + share * (by - ay)]
}

pub(super) fn distance([ax, ay]: Point, [bx, by]: Point) -> f64 {
    (bx - ax).hypot(by - ay)
}

/// The pieces of a line that lie in the unit square. A point that is not finite breaks the line.
pub(super) fn clip(points: &[Point]) -> Vec<Vec<Point>> {
    let mut pieces: Vec<Vec<Point>> = Vec::new();
    let mut joined = false;
    for &[a, b] in points.array_windows() {
        // Liang and Barsky: narrow the segment's parameter range one axis at a time.
        let (mut enter, mut leave) = (0.0f64, 1.0f64);
        for (from, to) in a.into_iter().zip(b) {
            let (low, high) = ((-1e-9 - from) / (to - from), (1.0 + 1e-9 - from) / (to - from));
            (enter, leave) = (enter.max(low.min(high)), leave.min(low.max(high)));
        }
        let visible = enter <= leave && a.iter().chain(&b).all(|value| value.is_finite());
        match pieces.last_mut() {
            _ if !visible => {}
            Some(piece) if joined => piece.push(between(a, b, leave)),
            _ => pieces.push(vec![between(a, b, enter), between(a, b, leave)]),
        }
        joined = visible && leave == 1.0;
    }
    pieces
}

/// Keeps the ends and the extremes of each run of points within one column of this width.
pub(super) fn thin(points: &[Point], width: f64) -> Vec<Point> {
    let columns = points.chunk_by(|a, b| (a[0] / width).floor() == (b[0] / width).floor());
    let mut kept = Vec::new();
    for run in columns {
        let by_height = |a: &usize, b: &usize| run[*a][1].total_cmp(&run[*b][1]);
        let mut indices = [
            0,
            (0..run.len()).min_by(by_height).unwrap_or(0),
            (0..run.len()).max_by(by_height).unwrap_or(0),
            run.len() - 1,
        ];
        indices.sort_unstable();
        kept.extend(indices.map(|index| run[index]));
    }
    kept.dedup();
    kept
}

/// Cuts a line into dashes. `pattern` alternates drawn and skipped lengths; empty means solid.
pub(super) fn dash(points: &[Point], pattern: &[f64]) -> Vec<Vec<Point>> {
    let mut lengths = pattern.iter().copied().cycle();
    let (Some(mut left), Some(&first)) = (lengths.next(), points.first()) else {
        return vec![points.to_vec()];
    };
    let mut pieces = vec![vec![first]];
    for &[mut a, b] in points.array_windows() {
        while distance(a, b) > left {
            a = between(a, b, left / distance(a, b));
            pieces.last_mut().into_iter().for_each(|piece| piece.push(a));
            pieces.push(vec![a]);
            left = lengths.next().unwrap_or(f64::INFINITY);
        }
        left -= distance(a, b);
        pieces.last_mut().into_iter().for_each(|piece| piece.push(b));
    }
    pieces.into_iter().step_by(2).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clipping_keeps_slopes_and_breaks_at_gaps() {
        let pieces =
            clip(&[[0.0, 0.0], [0.5, 2.0], [0.6, f64::NEG_INFINITY], [0.7, 0.5], [0.9, 0.5], [1.0, 0.25]]);
        assert_eq!(pieces.iter().map(Vec::len).collect::<Vec<_>>(), [2, 3]);
        assert!(distance(pieces[0][1], [0.25, 1.0]) < 1e-8);
    }
}

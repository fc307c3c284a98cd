//! Storage for one batch, and a choice among its lanes.

use std::ops::{BitAnd, BitOr, Not};

use bytemuck::{Pod, Zeroable};

/// Points in a batch.
pub(crate) const LANES: usize = 8;

/// One value for each point of a batch.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub const fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    pub fn zeros(len: usize) -> Vec<Self> {
        vec![Self::default(); len]
    }

    /// A batch that holds `values` in every lane.
    pub fn broadcast(values: &[f64]) -> Vec<Self> {
        values.iter().copied().map(Self::splat).collect()
    }

    /// Puts up to eight vectors, given end to end, into the first lanes of `batch`, and returns those lanes.
    pub fn interleave(vectors: &[f64], batch: &mut [Self]) -> Mask {
        for (lane, vector) in vectors.chunks_exact(batch.len()).enumerate() {
            Self::insert(vector, lane, batch);
        }
        Mask::first(vectors.len() / batch.len())
    }

    /// The inverse of `interleave`.
    pub fn deinterleave(batch: &[Self], vectors: &mut [f64]) {
        for (lane, vector) in vectors.chunks_exact_mut(batch.len()).enumerate() {
            Self::extract(batch, lane, vector);
        }
    }

    /// Copies one lane of `batch` to `vector`.
    pub fn extract(batch: &[Self], lane: usize, vector: &mut [f64]) {
        vector.iter_mut().zip(batch).for_each(|(value, values)| *value = values.0[lane]);
    }

    /// Copies `vector` to one lane of `batch`.
    pub fn insert(vector: &[f64], lane: usize, batch: &mut [Self]) {
        batch.iter_mut().zip(vector).for_each(|(values, &value)| values.0[lane] = value);
    }

    /// The vector that `batch` holds in one lane.
    pub fn column(batch: &[Self], lane: usize) -> impl Iterator<Item = f64> + Clone {
        batch.iter().map(move |values| values.0[lane])
    }
}

/// A set of lanes, one bit each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mask(pub u8);

impl Mask {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u8::MAX);

    pub fn first(count: usize) -> Self {
        Self(((1u16 << count) - 1) as u8)
    }

    pub fn single(lane: usize) -> Self {
        Self(1 << lane)
    }

    pub fn any(self) -> bool {
        self != Self::NONE
    }

    pub fn contains(self, lane: usize) -> bool {
        (self & Self::single(lane)).any()
    }

    /// The lanes that pass `test`.
    pub fn filter(self, mut test: impl FnMut(usize) -> bool) -> Self {
        self.lanes().filter(|&lane| test(lane)).map(Self::single).fold(Self::NONE, BitOr::bitor)
    }

    pub fn count(self) -> u64 {
        self.0.count_ones().into()
    }

    pub fn lanes(self) -> impl Iterator<Item = usize> {
        let mut bits = self.0;
        std::iter::from_fn(move || {
            let lane = bits.trailing_zeros() as usize;
            bits &= bits.wrapping_sub(1);
            (lane < LANES).then_some(lane)
        })
    }
}

impl BitAnd for Mask {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Mask {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Mask {
    type Output = Self;
    fn not(self) -> Self {
        Self(!self.0)
    }
}

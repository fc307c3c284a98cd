//! Arithmetic on a batch, with one instruction set.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Neg, Sub};

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use pulp::Simd;

use super::{LANES, Lanes, Mask};

/// What a number and a batch of numbers have in common.
pub(crate) trait Real:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    fn splat(value: f64) -> Self;
    fn abs(self) -> Self;
    /// `self + a * b`, fused where that is free.
    fn add_product(self, a: Self, b: Self) -> Self;
    /// `self - a * b`, fused where that is free.
    fn sub_product(self, a: Self, b: Self) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }
    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        self + a * b
    }
    #[inline(always)]
    fn sub_product(self, a: Self, b: Self) -> Self {
        self - a * b
    }
}

/// A batch of numbers. Comparisons with NaN are false.
pub(crate) trait Vector: Real + Pod {
    /// Whether a batch takes few enough registers for unrolled loops to pay.
    const UNROLLS: bool;

    /// Runs `kernel` in a function of its own that is compiled for this instruction set.
    fn kernel<R>(kernel: impl FnOnce() -> R) -> R;
    fn max(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn sqrt(self) -> Self;
    /// The sum of the lanes.
    fn total(self) -> f64;
    fn less(self, other: Self) -> Mask;
    fn select(mask: Mask, chosen: Self, otherwise: Self) -> Self;
    /// `self * 2^exponent` for a whole `exponent` and a result in the normal range.
    fn scale(self, exponent: Self) -> Self;

    #[inline(always)]
    fn zero() -> Self {
        Self::splat(0.0)
    }
    #[inline(always)]
    fn below(self, bound: f64) -> Mask {
        self.less(Self::splat(bound))
    }
    #[inline(always)]
    fn above(self, bound: f64) -> Mask {
        Self::splat(bound).less(self)
    }
    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        self * Self::splat(factor)
    }
    /// Zero outside `mask`.
    #[inline(always)]
    fn only(self, mask: Mask) -> Self {
        Self::select(mask, self, Self::zero())
    }
    #[inline(always)]
    fn load(lanes: Lanes) -> Self {
        bytemuck::cast(lanes)
    }
    #[inline(always)]
    fn store(self) -> Lanes {
        bytemuck::cast(self)
    }
    #[inline(always)]
    fn view(batch: &[Lanes]) -> &[Self] {
        cast_slice(batch)
    }
    #[inline(always)]
    fn view_mut(batch: &mut [Lanes]) -> &mut [Self] {
        cast_slice_mut(batch)
    }
    #[inline(always)]
    fn dot(a: &[Self], b: &[Self]) -> Self {
        let mut sum = Self::zero();
        for (&a, &b) in a.iter().zip(b) {
            sum = sum.add_product(a, b);
        }
        sum
    }
    /// `Σ weights[i] * values[i]`.
    #[inline(always)]
    fn combine(weights: &[f64], values: &[Self]) -> Self {
        let mut sum = Self::zero();
        for (&weight, &value) in weights.iter().zip(values) {
            sum = sum.add_product(Self::splat(weight), value);
        }
        sum
    }
    /// `product = matrix · x`, for a matrix stored by rows.
    #[inline(always)]
    fn apply(matrix: &[f64], x: &[Self], product: &mut [Self]) {
        for (row, product) in matrix.chunks_exact(x.len()).zip(product) {
            *product = Self::combine(row, x);
        }
    }
}

/// An instruction set: a `pulp` token, and the operations that `pulp` has no generic form of.
pub(crate) trait Isa: Simd {
    fn token() -> Self;

    #[inline(always)]
    fn less(a: Lanes, b: Lanes) -> Mask {
        let mut bits = 0;
        for lane in 0..LANES {
            bits |= u8::from(a.0[lane] < b.0[lane]) << lane;
        }
        Mask(bits)
    }

    #[inline(always)]
    fn select(mask: Mask, chosen: Lanes, mut otherwise: Lanes) -> Lanes {
        for lane in 0..LANES {
            otherwise.0[lane] = if mask.contains(lane) { chosen.0[lane] } else { otherwise.0[lane] };
        }
        otherwise
    }

    #[inline(always)]
    fn scale(value: Lanes, exponent: Lanes) -> Lanes {
        // The sum holds the biased exponent in its low bits; the shift puts it in place.
        let biased = Pack::<Self>::load(exponent) + Pack::splat((1u64 << 52) as f64 + 1023.0);
        let mut power = biased.store();
        for lane in &mut power.0 {
            *lane = f64::from_bits(lane.to_bits() << 52);
        }
        (Pack::<Self>::load(value) * Pack::load(power)).store()
    }
}

impl Isa for pulp::Scalar {
    #[inline(always)]
    fn token() -> Self {
        Self::new()
    }
}

#[cfg(target_arch = "aarch64")]
impl Isa for pulp::aarch64::Neon {
    #[inline(always)]
    fn token() -> Self {
        // SAFETY: only `dispatch!` names this type, after `Dispatcher::new` has detected it.
        unsafe { Self::new_unchecked() }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use bytemuck::cast;
    use pulp::x86::{V3, V4};
    use pulp::{b8, f64x4};

    use super::{Isa, Lanes, Mask};

    impl Isa for V3 {
        #[inline(always)]
        fn token() -> Self {
            // SAFETY: only `dispatch!` names this type, after `Dispatcher::new` has detected it.
            unsafe { Self::new_unchecked() }
        }
        #[inline(always)]
        fn less(a: Lanes, b: Lanes) -> Mask {
            let (simd, a, b): (_, [f64x4; 2], [f64x4; 2]) = (Self::token(), cast(a), cast(b));
            let low = simd.avx._mm256_movemask_pd(pulp::cast(simd.cmp_lt_f64x4(a[0], b[0])));
            let high = simd.avx._mm256_movemask_pd(pulp::cast(simd.cmp_lt_f64x4(a[1], b[1])));
            Mask((low | high << 4) as u8)
        }
        #[inline(always)]
        fn select(mask: Mask, chosen: Lanes, otherwise: Lanes) -> Lanes {
            let (simd, a, b): (_, [f64x4; 2], [f64x4; 2]) = (Self::token(), cast(chosen), cast(otherwise));
            // Each lane moves its own bit to the sign, which is what the blend reads.
            let bits = simd.avx._mm256_set1_epi64x(mask.0.into());
            let low = simd.avx2._mm256_sllv_epi64(bits, cast([63u64, 62, 61, 60]));
            let high = simd.avx2._mm256_sllv_epi64(bits, cast([59u64, 58, 57, 56]));
            cast([
                simd.avx._mm256_blendv_pd(cast(b[0]), cast(a[0]), cast(low)),
                simd.avx._mm256_blendv_pd(cast(b[1]), cast(a[1]), cast(high)),
            ])
        }
    }

    impl Isa for V4 {
        #[inline(always)]
        fn token() -> Self {
            // SAFETY: only `dispatch!` names this type, after `Dispatcher::new` has detected it.
            unsafe { Self::new_unchecked() }
        }
        #[inline(always)]
        fn less(a: Lanes, b: Lanes) -> Mask {
            Mask(Self::token().cmp_lt_f64x8(cast(a), cast(b)).0)
        }
        #[inline(always)]
        fn select(mask: Mask, chosen: Lanes, otherwise: Lanes) -> Lanes {
            cast(Self::token().select_f64x8(b8(mask.0), cast(chosen), cast(otherwise)))
        }
        #[inline(always)]
        fn scale(value: Lanes, exponent: Lanes) -> Lanes {
            cast(Self::token().avx512f._mm512_scalef_pd(cast(value), cast(exponent)))
        }
    }
}

/// A batch held in as many registers of `S` as it takes.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Pack<S: Isa>(Lanes, PhantomData<S>);

// SAFETY: `Pack` is a transparent wrapper of `Lanes`, which is plain data. Deriving would demand that of `S`.
unsafe impl<S: Isa> Zeroable for Pack<S> {}
// SAFETY: as above.
unsafe impl<S: Isa> Pod for Pack<S> {}

/// Applies a `pulp` operation to each register of the operands.
macro_rules! each_register {
    ($operation:ident, $first:ident $(, $rest:ident)*) => {{
        let mut result = $first;
        let registers: &mut [S::f64s] = cast_slice_mut(&mut result.0.0);
        $(let $rest: &[S::f64s] = cast_slice(&$rest.0.0);)*
        #[allow(clippy::needless_range_loop)]
        for i in 0..LANES / S::F64_LANES {
            registers[i] = S::token().$operation(registers[i] $(, $rest[i])*);
        }
        result
    }};
}

macro_rules! operator {
    ($name:ident, $method:ident, $operation:ident) => {
        impl<S: Isa> $name for Pack<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each_register!($operation, self, other)
            }
        }
    };
}
operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Isa> Neg for Pack<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        each_register!(neg_f64s, self)
    }
}

impl<S: Isa> Real for Pack<S> {
    #[inline(always)]
    fn abs(self) -> Self {
        each_register!(abs_f64s, self)
    }
    #[inline(always)]
    fn splat(value: f64) -> Self {
        let mut result = Self::zeroed();
        for register in cast_slice_mut::<f64, S::f64s>(&mut result.0.0) {
            *register = S::token().splat_f64s(value);
        }
        result
    }
    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        let addend = self;
        each_register!(mul_add_e_f64s, a, b, addend)
    }
    #[inline(always)]
    fn sub_product(self, a: Self, b: Self) -> Self {
        let addend = self;
        each_register!(negate_mul_add_e_f64s, a, b, addend)
    }
}

impl<S: Isa> Vector for Pack<S> {
    const UNROLLS: bool = S::F64_LANES >= 4;

    #[inline(always)]
    fn kernel<R>(kernel: impl FnOnce() -> R) -> R {
        struct Kernel<F>(F);
        impl<R, F: FnOnce() -> R> pulp::WithSimd for Kernel<F> {
            type Output = R;
            #[inline(always)]
            fn with_simd<S: Simd>(self, _: S) -> R {
                self.0()
            }
        }
        #[inline(never)]
        fn enter<S: Isa, R>(kernel: impl FnOnce() -> R) -> R {
            S::token().vectorize(Kernel(kernel))
        }
        enter::<S, R>(kernel)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        each_register!(max_f64s, self, other)
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        each_register!(min_f64s, self, other)
    }
    #[inline(always)]
    fn total(self) -> f64 {
        let registers: &[S::f64s] = cast_slice(&self.0.0);
        let mut sum = registers[0];
        for &register in &registers[1..] {
            sum = S::token().add_f64s(sum, register);
        }
        S::token().reduce_sum_f64s(sum)
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        each_register!(sqrt_f64s, self)
    }
    #[inline(always)]
    fn less(self, other: Self) -> Mask {
        S::less(self.0, other.0)
    }
    #[inline(always)]
    fn select(mask: Mask, chosen: Self, otherwise: Self) -> Self {
        Self::load(<S as Isa>::select(mask, chosen.0, otherwise.0))
    }
    #[inline(always)]
    fn scale(self, exponent: Self) -> Self {
        Self::load(S::scale(self.0, exponent.0))
    }
}

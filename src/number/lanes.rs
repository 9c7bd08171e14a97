//! Short vectors of doubles, compiled for the vector instructions that the machine has.

/// Runs `work` with the widest instructions available. Everything hot inside it must be inlined.
///
/// Multiply-adds are always fused and sums keep their order, so every machine gets the same bits.
#[multiversion::multiversion(targets(
    "x86_64+avx512f+avx512bw+avx512cd+avx512dq+avx512vl+bmi1+bmi2+lzcnt+popcnt",
    "x86_64+avx2+fma+bmi1+bmi2+lzcnt+popcnt",
))]
pub fn vectorized<R, Work: FnOnce() -> R>(work: Work) -> R {
    work()
}

/// What Horner's rule and Taylor shifts need.
pub trait Fused: Copy {
    fn splat(value: f64) -> Self;
    /// self * factor + addend
    fn fused(self, factor: Self, addend: Self) -> Self;
    fn product(self, factor: Self) -> Self;
}

impl Fused for f64 {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn fused(self, factor: Self, addend: Self) -> Self {
        self.mul_add(factor, addend)
    }

    #[inline(always)]
    fn product(self, factor: Self) -> Self {
        self * factor
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Lanes<const L: usize = 8>(pub [f64; L]);

impl<const L: usize> Lanes<L> {
    pub const COUNT: usize = L;

    #[inline(always)]
    pub fn load(source: &[f64]) -> Self {
        let mut lanes = [0.0; L];
        lanes.copy_from_slice(&source[..L]);
        Self(lanes)
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..L {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    /// target += factor * self
    #[inline(always)]
    pub fn add_to(self, target: &mut [f64], factor: f64) {
        let sum = self.fused(Self::splat(factor), Self::load(target));
        target[..L].copy_from_slice(&sum.0);
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.iter().sum()
    }
}

impl<const L: usize> Fused for Lanes<L> {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; L])
    }

    #[inline(always)]
    fn fused(mut self, factor: Self, addend: Self) -> Self {
        for lane in 0..L {
            self.0[lane] = self.0[lane].mul_add(factor.0[lane], addend.0[lane]);
        }
        self
    }

    #[inline(always)]
    fn product(self, factor: Self) -> Self {
        self.zip(factor, |a, b| a * b)
    }
}

//! Numbers as binary files store them.

use crate::control::{Error, invalid};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum StoredType {
    Unsigned,
    Signed,
    Float,
}

impl StoredType {
    /// Whether `value` reads numbers of this many bits.
    pub fn has_width(self, width: usize) -> bool {
        match self {
            Self::Float => matches!(width, 16 | 24 | 32 | 64),
            _ => (1..=64).contains(&width),
        }
    }

    /// The number in the lowest `width` bits.
    pub fn value(self, width: usize, bits: u64) -> f64 {
        match (self, width) {
            (Self::Unsigned, _) => bits as f64,
            (Self::Signed, _) => signed(width, bits) as f64,
            (Self::Float, 16) => short_float(5, 10, bits),
            (Self::Float, 24) => short_float(7, 16, bits),
            (Self::Float, 32) => f32::from_bits(bits as u32).into(),
            (Self::Float, _) => f64::from_bits(bits),
        }
    }

    /// The numbers that `bytes` holds one after another, in `size` bytes each.
    pub fn values(
        self,
        size: usize,
        is_big_endian: bool,
        bytes: &[u8],
    ) -> impl Iterator<Item = f64> {
        bytes
            .chunks_exact(size)
            .map(move |number| self.value(8 * size, bits_of(number, is_big_endian) as u64))
    }
}

pub fn signed(width: usize, bits: u64) -> i64 {
    (bits << (64 - width)) as i64 >> (64 - width)
}

/// A float laid out as IEEE 754 has it, with fields of the given widths.
fn short_float(exponent_width: u32, fraction_width: u32, bits: u64) -> f64 {
    let highest = (1 << exponent_width) - 1;
    let exponent = (bits >> fraction_width) as i32 & highest;
    let fraction = (bits % (1 << fraction_width)) as f64 / f64::from(1 << fraction_width);
    let size = match exponent {
        0 => libm::ldexp(fraction, 1 - highest / 2),
        _ if exponent < highest => libm::ldexp(1.0 + fraction, exponent - highest / 2),
        _ if fraction == 0.0 => f64::INFINITY,
        _ => f64::NAN,
    };
    if bits >> (exponent_width + fraction_width) == 1 {
        -size
    } else {
        size
    }
}

/// The bits of up to 16 bytes.
pub fn bits_of(bytes: &[u8], is_big_endian: bool) -> u128 {
    let push = |bits: u128, byte: &u8| bits << 8 | u128::from(*byte);
    if is_big_endian {
        bytes.iter().fold(0, push)
    } else {
        bytes.iter().rev().fold(0, push)
    }
}

/// The `width` bits that start `start` bits into `bytes`, where each byte has its highest bit first.
pub fn packed(bytes: &[u8], start: usize, width: usize) -> u64 {
    let end = (start + width).div_ceil(8);
    (bits_of(&bytes[start / 8..end], true) >> (8 * end - start - width)) as u64
        & u64::MAX >> (64 - width)
}

/// The part of `bytes` that a file points to, if all of it is there.
pub fn part(bytes: &[u8], start: u64, length: u64) -> Option<&[u8]> {
    bytes
        .get(usize::try_from(start).ok()?..)?
        .get(..usize::try_from(length).ok()?)
}

pub fn truncated(format: &str) -> Error {
    invalid!("the {format} file is truncated: it ends before all its data; copy or save it again")
}

//! Seeded random streams.

use rand::rngs::ChaCha12Rng;
use rand::{Rng, SeedableRng};
use rug::Integer;
use rug::integer::Order;

/// A stream that depends on its two numbers alone, on every machine.
pub fn seeded(seed: u64, stream: u64) -> ChaCha12Rng {
    let mut generator = ChaCha12Rng::seed_from_u64(seed);
    generator.set_stream(stream);
    generator
}

/// The seed that a whole number stands for. One of up to 64 bits is itself, and each further word of a
/// longer one picks a stream, so that all its bits count.
pub fn seed_of(whole: &Integer) -> u64 {
    let words = whole.to_digits::<u64>(Order::Lsf).into_iter();
    words
        .reduce(|seed, word| seeded(seed, word).next_u64())
        .unwrap_or(0)
}

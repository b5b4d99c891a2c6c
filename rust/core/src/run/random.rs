//! Seeded random numbers.

use rand::{Rng, SeedableRng};

/// The random number generator of every engine.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// The `index`-th stream of a seed. Streams lie 2^128 draws apart, so racers never overlap.
pub fn random_stream(seed: u64, index: usize) -> Random {
    let mut random = Random::seed_from_u64(seed);
    for _ in 0..index {
        random.jump();
    }
    random
}

/// A number below `bound`, without the rejection loop that would remove a bias of `bound` in 2^64.
#[inline]
pub(crate) fn below(random: &mut Random, bound: usize) -> usize {
    ((u128::from(random.next_u64()) * bound as u128) >> 64) as usize
}

/// A number that looks random, but depends on this one alone.
#[inline]
pub(crate) fn mixed(value: u64) -> u64 {
    let value = (value ^ 0x9E37_79B9_7F4A_7C15).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    (value ^ value >> 29).wrapping_mul(0x94D0_49BB_1331_11EB)
}

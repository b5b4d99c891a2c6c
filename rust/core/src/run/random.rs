//! Seeded random numbers.

use rand::SeedableRng;

pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// The `index`-th stream of a seed. Streams lie 2^128 draws apart, so racers never overlap.
pub fn random_stream(seed: u64, index: usize) -> Random {
    let mut random = Random::seed_from_u64(seed);
    for _ in 0..index {
        random.jump();
    }
    random
}

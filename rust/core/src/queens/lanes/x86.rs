//! Eight lanes with AVX2, and sixteen with AVX-512.

#[allow(clippy::wildcard_imports, reason = "a module of intrinsics")]
use std::arch::x86_64::*;

use super::{Kernel, Lanes, chosen_places};

static PLACES: [[u32; 8]; 256] = chosen_places();

#[derive(Clone, Copy)]
struct Avx2(__m256i);

#[derive(Clone, Copy)]
struct Avx512(__m512i);

pub(super) fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

pub(super) fn has_avx512() -> bool {
    has_avx2() && is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw")
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
pub(super) fn with_avx2(kernel: impl Kernel) -> u64 {
    kernel.run::<Avx2>()
}

#[target_feature(enable = "avx512f,avx512bw,bmi2,popcnt")]
pub(super) fn with_avx512(kernel: impl Kernel) -> u64 {
    kernel.run::<Avx512>()
}

impl Lanes for Avx2 {
    const WIDTH: usize = 8;

    intrinsics! {
        fn splat(value: u32) -> Self { Self(_mm256_set1_epi32(value as i32)) }
        fn load(values: &[u32]) -> Self { Self(_mm256_loadu_si256(values[..8].as_ptr().cast())) }
        fn or(self, other: Self) -> Self { Self(_mm256_or_si256(self.0, other.0)) }
        fn without(self, other: Self) -> Self { Self(_mm256_andnot_si256(other.0, self.0)) }
        fn lowest_bit(self) -> Self {
            Self(_mm256_and_si256(self.0, _mm256_sub_epi32(_mm256_setzero_si256(), self.0)))
        }
        fn shift_left(self, bits: u32) -> Self { Self(_mm256_sllv_epi32(self.0, Self::splat(bits).0)) }
        fn shift_right(self, bits: u32) -> Self { Self(_mm256_srlv_epi32(self.0, Self::splat(bits).0)) }
        fn nonzero(self) -> u32 {
            let zero = _mm256_cmpeq_epi32(self.0, _mm256_setzero_si256());
            _mm256_movemask_ps(_mm256_castsi256_ps(zero)) as u32 ^ 0xFF
        }
        fn store_chosen(self, chosen: u32, values: &mut [u32]) {
            let packed = _mm256_permutevar8x32_epi32(self.0, Self::load(&PLACES[chosen as usize]).0);
            _mm256_storeu_si256(values[..8].as_mut_ptr().cast(), packed);
        }
    }
}

impl Lanes for Avx512 {
    const WIDTH: usize = 16;

    intrinsics! {
        fn splat(value: u32) -> Self { Self(_mm512_set1_epi32(value as i32)) }
        fn load(values: &[u32]) -> Self { Self(_mm512_loadu_si512(values[..16].as_ptr().cast())) }
        fn or(self, other: Self) -> Self { Self(_mm512_or_si512(self.0, other.0)) }
        fn without(self, other: Self) -> Self { Self(_mm512_andnot_si512(other.0, self.0)) }
        fn lowest_bit(self) -> Self {
            Self(_mm512_and_si512(self.0, _mm512_sub_epi32(_mm512_setzero_si512(), self.0)))
        }
        fn shift_left(self, bits: u32) -> Self { Self(_mm512_sllv_epi32(self.0, Self::splat(bits).0)) }
        fn shift_right(self, bits: u32) -> Self { Self(_mm512_srlv_epi32(self.0, Self::splat(bits).0)) }
        fn nonzero(self) -> u32 { _mm512_test_epi32_mask(self.0, self.0).into() }
        fn store_chosen(self, chosen: u32, values: &mut [u32]) {
            let packed = _mm512_maskz_compress_epi32(chosen as u16, self.0);
            _mm512_storeu_si512(values[..16].as_mut_ptr().cast(), packed);
        }
    }
}

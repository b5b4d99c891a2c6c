//! Four lanes with NEON.

#[allow(clippy::wildcard_imports, reason = "a module of intrinsics")]
use std::arch::aarch64::*;

use super::{Lanes, chosen_places};

static PLACES: [[u32; 4]; 16] = chosen_places();

/// Four lanes in one register.
#[derive(Clone, Copy)]
pub(super) struct Neon(uint32x4_t);

impl Lanes for Neon {
    const WIDTH: usize = 4;

    intrinsics! {
        fn splat(value: u32) -> Self { Self(vdupq_n_u32(value)) }
        fn load(values: &[u32]) -> Self { Self(vld1q_u32(values[..4].as_ptr())) }
        fn or(self, other: Self) -> Self { Self(vorrq_u32(self.0, other.0)) }
        fn without(self, other: Self) -> Self { Self(vbicq_u32(self.0, other.0)) }
        fn lowest_bit(self) -> Self { Self(vandq_u32(self.0, vsubq_u32(vdupq_n_u32(0), self.0))) }
        fn shift_left(self, bits: u32) -> Self { Self(vshlq_u32(self.0, vdupq_n_s32(bits as i32))) }
        fn shift_right(self, bits: u32) -> Self { Self(vshlq_u32(self.0, vdupq_n_s32(-(bits as i32)))) }
        fn nonzero(self) -> u32 {
            vaddvq_u32(vandq_u32(vtstq_u32(self.0, self.0), Self::load(&[1, 2, 4, 8]).0))
        }
        fn store_chosen(self, chosen: u32, values: &mut [u32]) {
            // The table is looked up by bytes, of which a lane has four.
            let places = Self::load(&PLACES[chosen as usize]).0;
            let bytes = vmlaq_n_u32(vdupq_n_u32(0x0302_0100), places, 0x0404_0404);
            let packed = vqtbl1q_u8(vreinterpretq_u8_u32(self.0), vreinterpretq_u8_u32(bytes));
            vst1q_u32(values[..4].as_mut_ptr(), vreinterpretq_u32_u8(packed));
        }
    }
}

//! Vectors of 32-bit lanes, and the choice between instruction sets at run time.
//!
//! Invariant: the vector types are private to this folder, and `InstructionSet::run` alone names
//! them, after the processor has been seen to have their instructions.
#![allow(unsafe_code)]

/// Methods whose bodies call intrinsics.
#[cfg(any(target_arch = "aarch64", target_arch = "x86_64"))]
macro_rules! intrinsics {
    ($(fn $name:ident $arguments:tt $(-> $output:ty)? $body:block)+) => {$(
        #[inline(always)]
        fn $name $arguments $(-> $output)? {
            // SAFETY: the processor has the instructions, by the folder's invariant. Memory is
            // reached only through slices that have been cut to a vector's width.
            unsafe { $body }
        }
    )+};
}

#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(target_arch = "x86_64")]
mod x86;

/// No vector has more lanes.
pub(super) const WIDEST: usize = 16;

/// A vector of 32-bit lanes in one instruction set.
pub(super) trait Lanes: Copy {
    const WIDTH: usize;

    fn splat(value: u32) -> Self;
    /// The first `WIDTH` values.
    fn load(values: &[u32]) -> Self;
    fn or(self, other: Self) -> Self;
    fn without(self, other: Self) -> Self;
    fn lowest_bit(self) -> Self;
    fn shift_left(self, bits: u32) -> Self;
    fn shift_right(self, bits: u32) -> Self;
    /// A bit for each lane.
    fn nonzero(self) -> u32;
    /// Writes the chosen lanes side by side, and anything after them up to `WIDTH` values in all.
    fn store_chosen(self, chosen: u32, values: &mut [u32]);
}

/// Code that is compiled once for each instruction set. `run`, and all that it calls for speed,
/// must be `#[inline(always)]`.
pub(super) trait Kernel {
    fn run<L: Lanes>(self) -> u64;
}

/// One that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstructionSet(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Portable,
    #[cfg(target_arch = "aarch64")]
    Neon,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl InstructionSet {
    /// The fastest comes last.
    pub fn available() -> Vec<Self> {
        let kinds = [
            (Kind::Portable, true),
            #[cfg(target_arch = "aarch64")]
            (Kind::Neon, std::arch::is_aarch64_feature_detected!("neon")),
            #[cfg(target_arch = "x86_64")]
            (Kind::Avx2, x86::has_avx2()),
            #[cfg(target_arch = "x86_64")]
            (Kind::Avx512, x86::has_avx512()),
        ];
        kinds.into_iter().filter(|&(_, is_there)| is_there).map(|(kind, _)| Self(kind)).collect()
    }

    pub fn fastest() -> Self {
        Self::available().pop().unwrap_or(Self(Kind::Portable))
    }

    pub(super) fn run(self, kernel: impl Kernel) -> u64 {
        match self.0 {
            Kind::Portable => kernel.run::<u32>(),
            #[cfg(target_arch = "aarch64")]
            Kind::Neon => kernel.run::<neon::Neon>(),
            // SAFETY: only `available` makes this kind, and only where `has_avx2`.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => unsafe { x86::with_avx2(kernel) },
            // SAFETY: only `available` makes this kind, and only where `has_avx512`.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => unsafe { x86::with_avx512(kernel) },
        }
    }
}

/// One lane, which still spares the kernels their unpredictable branches.
impl Lanes for u32 {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn splat(value: u32) -> Self {
        value
    }

    #[inline(always)]
    fn load(values: &[u32]) -> Self {
        values[0]
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        self | other
    }

    #[inline(always)]
    fn without(self, other: Self) -> Self {
        self & !other
    }

    #[inline(always)]
    fn lowest_bit(self) -> Self {
        self & self.wrapping_neg()
    }

    #[inline(always)]
    fn shift_left(self, bits: u32) -> Self {
        self << bits
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        self >> bits
    }

    #[inline(always)]
    fn nonzero(self) -> u32 {
        u32::from(self != 0)
    }

    #[inline(always)]
    fn store_chosen(self, _: u32, values: &mut [u32]) {
        values[0] = self;
    }
}

/// For each choice of lanes, their places side by side.
#[cfg(any(target_arch = "aarch64", target_arch = "x86_64"))]
const fn chosen_places<const WIDTH: usize, const CHOICES: usize>() -> [[u32; WIDTH]; CHOICES] {
    let (mut table, mut choice) = ([[0; WIDTH]; CHOICES], 0);
    while choice < CHOICES {
        let (mut rest, mut place) = (choice, 0);
        while rest != 0 {
            table[choice][place] = rest.trailing_zeros();
            (rest, place) = (rest & (rest - 1), place + 1);
        }
        choice += 1;
    }
    table
}

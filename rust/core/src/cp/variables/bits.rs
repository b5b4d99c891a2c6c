//! Sets of small numbers, as slices of words.

pub fn words_for(bits: usize) -> usize {
    bits.div_ceil(64)
}

#[inline]
pub fn has(words: &[u64], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 == 1
}

#[inline]
pub fn insert(words: &mut [u64], bit: usize) {
    words[bit / 64] |= 1 << (bit % 64);
}

#[inline]
pub fn remove(words: &mut [u64], bit: usize) {
    words[bit / 64] &= !(1 << (bit % 64));
}

#[inline]
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

#[inline]
pub fn members(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(index, &word)| ones(word).map(move |bit| 64 * index + bit))
}

#[inline]
pub fn first_common(a: &[u64], b: &[u64]) -> Option<usize> {
    let mut common = a.iter().zip(b).map(|(a, b)| a & b).enumerate();
    let (index, word) = common.find(|&(_, word)| word != 0)?;
    Some(64 * index + word.trailing_zeros() as usize)
}

#[inline]
pub fn unite(words: &mut [u64], other: &[u64]) {
    words.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}

#[inline]
pub fn subtract(words: &mut [u64], other: &[u64]) {
    words.iter_mut().zip(other).for_each(|(word, other)| *word &= !other);
}

/// The 64 bits from a position that may lie outside.
#[inline]
pub fn window(words: &[u64], position: i64) -> u64 {
    let word = |index: i64| u128::from(words.get(index as usize).copied().unwrap_or(0));
    let index = position >> 6;
    ((word(index) | word(index + 1) << 64) >> (position & 63)) as u64
}

/// Sets some of the bits that `window` has given.
#[inline]
pub fn insert_window(words: &mut [u64], position: i64, bits: u64) {
    let (index, spread) = (position >> 6, u128::from(bits) << (position & 63));
    for (index, part) in [(index, spread as u64), (index + 1, (spread >> 64) as u64)] {
        if let Some(word) = words.get_mut(index as usize) {
            *word |= part;
        }
    }
}

/// Empty sets of these lengths, carved from one buffer.
#[inline]
pub fn carve<const N: usize>(buffer: &mut Vec<u64>, lengths: [usize; N]) -> [&mut [u64]; N] {
    buffer.clear();
    buffer.resize(lengths.iter().sum(), 0);
    let mut rest = buffer.as_mut_slice();
    lengths.map(|length| rest.split_off_mut(..length).expect("the buffer holds them all"))
}

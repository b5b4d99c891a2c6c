//! Decimal numbers: a quick way for the usual ones, and a general way for the rest.

/// The most that [`leading_number`] looks at: a sign, eight digits and the byte after them.
pub(super) const WINDOW: usize = 10;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// The value and length of a number of up to eight digits that starts `window`, optionally
/// negative. The caller must check that the next byte ends the word.
///
/// The digits are converted together in one register: lengths vary at random, so a loop over
/// them would mispredict a branch for most literals.
#[inline]
pub(super) fn leading_number(window: &[u8; WINDOW]) -> Option<(i32, usize)> {
    let sign_length = usize::from(window[0] == b'-');
    let bytes = u64::from_le_bytes(*window[sign_length..].first_chunk()?);
    let values = bytes ^ (EACH_BYTE * u64::from(b'0'));
    // Adding 118 sets the top bit of a byte above 9. A carry spoils only the bytes after that one.
    let non_digits = (values.wrapping_add(EACH_BYTE * 118) | values) & (EACH_BYTE * 0x80);
    let num_digits = non_digits.trailing_zeros() as usize / 8;
    if num_digits == 0 {
        return None;
    }
    // Pad with leading zeros, then merge neighbours into groups of two, four and eight digits.
    let digits = values << (64 - 8 * num_digits);
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    let magnitude = (fours.wrapping_mul(10_000) + (fours >> 32)) as i32;
    if magnitude < sign_length as i32 {
        return None; // "-0" is neither a literal nor the end of a clause.
    }
    Some((if sign_length == 1 { -magnitude } else { magnitude }, sign_length + num_digits))
}

/// The value of a word of digits, saturating.
pub(super) fn natural_number(word: &[u8]) -> Option<u64> {
    if word.is_empty() {
        return None;
    }
    word.iter().try_fold(0u64, |value, &byte| {
        Some(value.saturating_mul(10).saturating_add(char::from(byte).to_digit(10)?.into()))
    })
}

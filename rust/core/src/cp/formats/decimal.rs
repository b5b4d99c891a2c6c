//! Numbers as files write them, such as `12`, `.5` and `1.5e-3`, each read as exactly that number.

use num_bigint::BigInt;

use crate::cp::model::Rational;

/// The most digits of a number, and its largest exponent. Every float can be written within them.
const MOST_DIGITS: usize = 400;
/// So many digits, and a power of ten with this exponent, fit 64 bits.
const SMALL_DIGITS: usize = 18;

/// The number without a sign with which the text starts, and its length, if it starts with one.
#[inline]
pub fn leading_number(text: &[u8]) -> Result<Option<(Rational, usize)>, String> {
    let whole = digits(text);
    let has_point = text.get(whole.len()) == Some(&b'.');
    let fraction = if has_point { digits(&text[whole.len() + 1..]) } else { &[] };
    let (count, mut exponent) = (whole.len() + fraction.len(), 0);
    if count == 0 {
        return Ok(None);
    }
    let mut length = count + usize::from(has_point);
    if let [b'e' | b'E', rest @ ..] = &text[length..] {
        let (is_negative, unsigned) = without_sign(rest);
        if let written @ [_, ..] = digits(unsigned) {
            length = text.len() - unsigned.len() + written.len();
            exponent = if is_negative { -value_of(written) } else { value_of(written) };
        }
    }
    if count > MOST_DIGITS || exponent.unsigned_abs() > MOST_DIGITS as u64 {
        return Err(format!("a number passes the limit of {MOST_DIGITS} digits or powers of ten"));
    }
    let exponent = exponent - fraction.len() as i64;
    let (up, down) = (exponent.max(0) as u32, (-exponent).max(0) as u32);
    let number = if count.max((up + down) as usize) <= SMALL_DIGITS {
        let mantissa = value_of(whole.iter().chain(fraction));
        Rational::ratio(i128::from(mantissa) * i128::from(10_i64.pow(up)), 10_i64.pow(down).into())
    } else {
        let mantissa = BigInt::parse_bytes(&[whole, fraction].concat(), 10).unwrap_or_default();
        Rational::new(mantissa * BigInt::from(10).pow(up), BigInt::from(10).pow(down))
    };
    Ok(Some((number, length)))
}

/// Whether the text starts with a minus, and what follows its sign.
#[inline]
pub fn without_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

#[inline]
fn digits(text: &[u8]) -> &[u8] {
    &text[..text.iter().position(|byte| !byte.is_ascii_digit()).unwrap_or(text.len())]
}

#[inline]
fn value_of<'a>(digits: impl IntoIterator<Item = &'a u8>) -> i64 {
    let add = |sum: i64, digit: &u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
    digits.into_iter().fold(0, add)
}

//! Punycode (RFC 3492), which spells a label in ASCII.
//!
//! `bücher` is `bcher-kva`: its ASCII characters, and then a number for each other one, which tells
//! what to insert and where. The numbers are in base 36 and end themselves: a digit below a
//! threshold is the last. A label is short, so both directions are quadratic.

const BASE: u32 = 36;
const FIRST_CODE_POINT: u32 = 0x80;
const INITIAL_BIAS: u32 = 72;

/// Decodes lower-case `text` into `out`, and gives the code points. Fails if it is malformed.
pub(super) fn decode<'o>(text: &[u8], out: &'o mut [u32]) -> Option<&'o [u32]> {
    let mut len = text.iter().rposition(|&byte| byte == b'-').unwrap_or(0);
    out.iter_mut().zip(text).for_each(|(point, &byte)| *point = byte.into());
    let mut digits = text.get(len + usize::from(len > 0)..)?.iter();
    let (mut point, mut index, mut bias) = (FIRST_CODE_POINT, 0u32, INITIAL_BIAS);
    while digits.len() > 0 {
        let (before, mut weight) = (index, 1u32);
        for place in 1.. {
            let digit = u32::from(match digits.next()? {
                letter @ b'a'..=b'z' => letter - b'a',
                digit @ b'0'..=b'9' => digit - b'0' + 26,
                _ => return None,
            });
            index = index.checked_add(digit.checked_mul(weight)?)?;
            if digit < threshold(place, bias) {
                break;
            }
            weight = weight.checked_mul(BASE - threshold(place, bias))?;
        }
        len += 1;
        bias = adapt(index - before, len as u32, before == 0);
        point = point.checked_add(index.checked_div(len as u32)?)?;
        index = index.checked_rem(len as u32)?;
        out.get_mut(index as usize..len)?
            .iter_mut()
            .fold(point, |new, old| core::mem::replace(old, new));
        index += 1;
    }
    out.get(..len)
}

/// The length of the encoding of `label`, which has at most 63 code points.
pub(super) fn encoded_len(label: &[u32]) -> usize {
    let basic = label.iter().filter(|&&point| point < FIRST_CODE_POINT).count();
    let (mut len, mut handled) = (basic + usize::from(basic > 0), basic as u32);
    let (mut from, mut delta, mut bias) = (FIRST_CODE_POINT, 0, INITIAL_BIAS);
    while let Some(&next) = label.iter().filter(|&&point| point >= from).min() {
        delta += (next - from) * (handled + 1);
        for &point in label {
            delta += u32::from(point < next);
            if point == next {
                len += digit_count(delta, bias);
                bias = adapt(delta, handled + 1, handled == basic as u32);
                (delta, handled) = (0, handled + 1);
            }
        }
        (delta, from) = (delta + 1, next + 1);
    }
    len
}

fn digit_count(mut number: u32, bias: u32) -> usize {
    let mut place = 1;
    while let Some(rest) = number.checked_sub(threshold(place, bias)) {
        number = rest / (BASE - threshold(place, bias)).max(1);
        place += 1;
    }
    place as usize
}

/// The least digit at `place`, counted from 1, that another must follow.
fn threshold(place: u32, bias: u32) -> u32 {
    (BASE * place).saturating_sub(bias).clamp(1, 26)
}

/// The bias after the number `delta`, as section 6.1 has it.
fn adapt(delta: u32, count: u32, is_first: bool) -> u32 {
    let mut delta = if is_first { delta / 700 } else { delta / 2 };
    delta += delta / count.max(1);
    let mut bias = 0;
    while delta > (BASE - 1) * 26 / 2 {
        (delta, bias) = (delta / (BASE - 1), bias + BASE);
    }
    bias + BASE * delta / (delta + 38)
}

//! Long lists of numbers as bytes, in the narrowest type that holds them exactly. Sending costs more than narrowing.

use crate::convert::Malformed;
use crate::wire::Numbers;

fn numbers<const WIDTH: usize, T>(values: &[T], bytes_of: impl Fn(&T) -> [u8; WIDTH]) -> Option<Numbers> {
    let data: Vec<_> = values.iter().map(bytes_of).collect();
    Some(Numbers { width: WIDTH as u32, data: data.into_flattened() })
}

fn values<const WIDTH: usize, T>(data: &[u8], value_of: impl Fn([u8; WIDTH]) -> T) -> Result<Vec<T>, Malformed> {
    match data.as_chunks() {
        (chunks, []) => Ok(chunks.iter().copied().map(value_of).collect()),
        _ => Err(Malformed("a list of numbers ends inside a number".into())),
    }
}

fn unknown_width(width: u32) -> Malformed {
    Malformed(format!("numbers of {width} bytes are not known to this release"))
}

pub(crate) fn wholes_to_wire(wholes: &[u32]) -> Option<Numbers> {
    match wholes.iter().fold(0, |bits, whole| bits | whole) {
        0..=0xff => numbers(wholes, |&whole| [whole as u8]),
        0x100..=0xffff => numbers(wholes, |&whole| (whole as u16).to_le_bytes()),
        _ => numbers(wholes, |whole| whole.to_le_bytes()),
    }
}

pub(crate) fn wholes_from_wire(numbers: Option<Numbers>) -> Result<Vec<u32>, Malformed> {
    let Some(Numbers { width, data }) = numbers else { return Ok(Vec::new()) };
    match width {
        1 => values(&data, |[byte]| byte.into()),
        2 => values(&data, |bytes| u16::from_le_bytes(bytes).into()),
        4 => values(&data, u32::from_le_bytes),
        _ => Err(unknown_width(width)),
    }
}

pub(crate) fn reals_to_wire(reals: &[f64]) -> Option<Numbers> {
    // With no early end, the check runs on vectors.
    if reals.iter().fold(true, |are_narrow, &real| are_narrow & (f64::from(real as f32) == real)) {
        numbers(reals, |&real| (real as f32).to_le_bytes())
    } else {
        numbers(reals, |real| real.to_le_bytes())
    }
}

pub(crate) fn reals_from_wire(numbers: Option<Numbers>) -> Result<Vec<f64>, Malformed> {
    let Some(Numbers { width, data }) = numbers else { return Ok(Vec::new()) };
    match width {
        4 => values(&data, |bytes| f32::from_le_bytes(bytes).into()),
        8 => values(&data, f64::from_le_bytes),
        _ => Err(unknown_width(width)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_width_come_back_exactly() {
        for (wholes, width) in [([0, 255], 1), ([256, 1], 2), ([7, 65_536], 4)] {
            assert_eq!(wholes_to_wire(&wholes).unwrap().width, width);
            assert_eq!(wholes_from_wire(wholes_to_wire(&wholes)).unwrap(), wholes);
        }
        for (reals, width) in [([0.5, f64::INFINITY], 4), ([0.1, 2.0], 8), ([1e100, 2.0], 8)] {
            assert_eq!(reals_to_wire(&reals).unwrap().width, width);
            assert_eq!(reals_from_wire(reals_to_wire(&reals)).unwrap(), reals);
        }
    }
}

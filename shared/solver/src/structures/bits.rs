//! A list of flags, at one bit each.

use std::ops::Range;

use serde::{Deserialize, Serialize};

const WORD: usize = u64::BITS as usize;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bits {
    /// The bits beyond the length are clear.
    words: Vec<u64>,
    length: usize,
}

impl Bits {
    pub fn clear(length: usize) -> Self {
        Self { words: vec![0; length.div_ceil(WORD)], length }
    }

    #[inline]
    pub fn get(&self, index: usize) -> bool {
        self.words[index / WORD] >> (index % WORD) & 1 == 1
    }

    #[inline]
    pub fn set(&mut self, index: usize, value: bool) {
        let word = &mut self.words[index / WORD];
        *word = *word & !(1 << (index % WORD)) | u64::from(value) << (index % WORD);
    }

    pub fn iter(&self) -> impl Iterator<Item = bool> {
        (0..self.length).map(|index| self.get(index))
    }

    /// The indices of the bits that are set, in increasing order.
    pub fn ones(&self) -> impl Iterator<Item = usize> {
        let without_lowest = |word: &u64| Some(word & (word - 1)).filter(|&rest| rest != 0);
        self.words.iter().enumerate().flat_map(move |(index, &word)| {
            let rests = std::iter::successors(Some(word).filter(|&word| word != 0), without_lowest);
            rests.map(move |rest| WORD * index + rest.trailing_zeros() as usize)
        })
    }

    /// Appends a stretch of the `source`, up to a word at a time.
    pub fn extend_from(&mut self, source: &Self, Range { mut start, end }: Range<usize>) {
        self.words.resize((self.length + end - start).div_ceil(WORD), 0);
        while start < end {
            let count = (end - start).min(WORD - start % WORD).min(WORD - self.length % WORD);
            let piece = source.words[start / WORD] >> (start % WORD) & u64::MAX >> (WORD - count);
            self.words[self.length / WORD] |= piece << (self.length % WORD);
            self.length += count;
            start += count;
        }
    }

    /// From the lowest bit of the first byte on.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.words.iter().flat_map(|word| word.to_le_bytes()).take(self.length.div_ceil(8)).collect()
    }

    /// None unless the bytes are just enough for the `length`.
    pub fn from_bytes(bytes: &[u8], length: usize) -> Option<Self> {
        let bit = |index: usize| bytes[index / 8] >> (index % 8) & 1 == 1;
        (bytes.len() == length.div_ceil(8)).then(|| (0..length).map(bit).collect())
    }
}

impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(flags: I) -> Self {
        let mut bits = Self::default();
        for flag in flags {
            bits.length += 1;
            bits.words.resize(bits.length.div_ceil(WORD), 0);
            bits.set(bits.length - 1, flag);
        }
        bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stretches_at_any_offset_are_copied_and_survive_as_bytes() {
        let flags: Vec<_> = (0..400).map(|index| crate::mix_seed(1, index).is_multiple_of(3)).collect();
        let source: Bits = flags.iter().copied().collect();
        let mut copy = Bits::default();
        let mut expected: Vec<bool> = Vec::new();
        for stretch in [0..64, 3..3, 5..9, 60..270, 128..192, 399..400, 1..130] {
            copy.extend_from(&source, stretch.clone());
            expected.extend(&flags[stretch]);
        }
        assert_eq!(copy.iter().collect::<Vec<_>>(), expected);
        assert!(copy.ones().eq((0..expected.len()).filter(|&index| expected[index])));
        assert_eq!(Bits::from_bytes(&copy.to_bytes(), expected.len() + 8), None);
        assert_eq!(Bits::from_bytes(&copy.to_bytes(), expected.len()), Some(copy));
    }
}

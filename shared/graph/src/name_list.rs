//! Many short texts in two arrays, at 8 bytes each beside the text.

use crate::Array;

#[derive(Clone, Debug, Default)]
pub struct NameList {
    pub(crate) ends: Array<u64>,
    /// UTF-8, with a character boundary at each end.
    pub(crate) text: Array<u8>,
}

impl NameList {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn push(&mut self, name: &str) {
        let text = self.text.to_mut();
        text.extend_from_slice(name.as_bytes());
        self.ends.to_mut().push(text.len() as u64);
    }

    /// Quicker than indexing, where the name is only compared or hashed.
    #[inline]
    pub fn bytes(&self, index: usize) -> &[u8] {
        let ends = &*self.ends;
        let start = index.checked_sub(1).map_or(0, |previous| ends[previous]);
        &self.text[start as usize..ends[index] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|index| &self[index])
    }
}

impl std::ops::Index<usize> for NameList {
    type Output = str;

    fn index(&self, index: usize) -> &str {
        std::str::from_utf8(self.bytes(index)).expect("names are pushed as text, or validated")
    }
}

impl<Name: AsRef<str>> FromIterator<Name> for NameList {
    fn from_iter<I: IntoIterator<Item = Name>>(names: I) -> Self {
        let mut list = Self::default();
        for name in names {
            list.push(name.as_ref());
        }
        list
    }
}

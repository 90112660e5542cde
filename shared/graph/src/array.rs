//! An array that lies in memory or in a mapped file, and that clones share until one of them changes it.

use std::ops::{Deref, Range};
use std::sync::Arc;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use memmap2::Mmap;

#[derive(Clone, Debug)]
pub struct Array<T>(Backing<T>);

#[derive(Clone, Debug)]
enum Backing<T> {
    Owned(Arc<Vec<T>>),
    /// The range is in bytes.
    Mapped(Arc<FileBytes>, Range<usize>),
}

/// The contents of a file, aligned for any array.
#[derive(Debug)]
pub(crate) enum FileBytes {
    Mapped(Mmap),
    /// For what came as a stream. The length is in bytes.
    Copied(Vec<u64>, usize),
}

impl FileBytes {
    pub fn copy_of(bytes: &[u8]) -> Self {
        let mut words = vec![0; bytes.len().div_ceil(size_of::<u64>())];
        cast_slice_mut(&mut words)[..bytes.len()].copy_from_slice(bytes);
        Self::Copied(words, bytes.len())
    }
}

impl Deref for FileBytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(bytes) => bytes,
            Self::Copied(words, length) => &cast_slice(words)[..*length],
        }
    }
}

impl<T: Pod> Array<T> {
    /// The `bytes` must be aligned for `T`. An empty range may lie beyond the end of the file.
    pub(crate) fn mapped(file: &Arc<FileBytes>, bytes: &Range<usize>) -> Self {
        if bytes.is_empty() { Self::default() } else { Self(Backing::Mapped(Arc::clone(file), bytes.clone())) }
    }

    /// Copies the array first, if it is mapped or shared.
    #[inline]
    pub fn to_mut(&mut self) -> &mut Vec<T> {
        if matches!(self.0, Backing::Mapped(..)) {
            *self = self.to_vec().into();
        }
        match &mut self.0 {
            Backing::Owned(items) => Arc::make_mut(items),
            Backing::Mapped(..) => unreachable!("it has just been copied"),
        }
    }
}

impl<T: Pod> AsRef<[u8]> for Array<T> {
    fn as_ref(&self) -> &[u8] {
        cast_slice(self)
    }
}

impl<T: Pod> Deref for Array<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Backing::Owned(items) => items,
            Backing::Mapped(file, bytes) => cast_slice(&file[bytes.clone()]),
        }
    }
}

impl<T> From<Vec<T>> for Array<T> {
    fn from(items: Vec<T>) -> Self {
        Self(Backing::Owned(Arc::new(items)))
    }
}

impl<T> Default for Array<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

//! Finds a name's place in a list. It is one array, of 6 to 12 bytes a name, and holds no text of its own.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use steinwald_graph::{NameList, Stage};

#[derive(Default)]
pub(crate) struct NameIndex {
    places: HashTable<u32>,
    hasher: RandomState,
}

/// Every method must be given the same list.
impl NameIndex {
    pub fn of(list: &NameList) -> Self {
        Self::with_room(list, list.len())
    }

    fn with_room(list: &NameList, room: usize) -> Self {
        let _stage = Stage::begin("indexing the ids", None);
        let mut index = Self { places: HashTable::with_capacity(room), ..Self::default() };
        for place in 0..list.len() {
            index.insert(list, place);
        }
        index
    }

    #[inline]
    pub fn find(&self, list: &NameList, name: &str) -> Option<u32> {
        let name = name.as_bytes();
        self.places.find(self.hasher.hash_one(name), |&place| list.bytes(place as usize) == name).copied()
    }

    /// Takes in the last name of the list.
    pub fn add_last(&mut self, list: &NameList) {
        if self.places.len() < self.places.capacity() {
            return self.insert(list, list.len() - 1);
        }
        // The table would grow by itself, but it would read the names in a random order, beside its old array.
        self.places = HashTable::new();
        *self = Self::with_room(list, list.len() * 3 / 2);
    }

    fn insert(&mut self, list: &NameList, place: usize) {
        let hash = |&place: &u32| self.hasher.hash_one(list.bytes(place as usize));
        self.places.insert_unique(hash(&(place as u32)), place as u32, hash);
    }
}

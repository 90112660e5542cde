//! The graphs that a worker has fetched: on disk, mapped, bounded in size, and checked by their checksum.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use steinwald_graph::Store;

/// A solve shares one or two graphs, so few need stay mapped.
const MOST_OPEN: usize = 4;

pub(crate) struct GraphCache {
    /// Without one, graphs are unnamed temporary files, which vanish however the process ends.
    folder: Option<PathBuf>,
    limit: u64,
    /// The most recently used last.
    open: Vec<Arc<Store>>,
}

impl GraphCache {
    pub fn new(folder: Option<PathBuf>, limit: u64) -> io::Result<Self> {
        folder.iter().try_for_each(fs::create_dir_all)?;
        Ok(Self { folder, limit, open: Vec::new() })
    }

    fn path(&self, checksum: u128) -> Option<PathBuf> {
        self.folder.as_ref().map(|folder| folder.join(format!("{checksum:032x}.swg")))
    }

    pub fn get(&mut self, checksum: u128) -> Option<Arc<Store>> {
        if let Some(index) = self.open.iter().position(|store| store.checksum() == checksum) {
            let store = self.open.remove(index);
            return Some(self.keep_open(store));
        }
        let file = File::open(self.path(checksum)?).ok()?;
        let store = Store::from_file(&file).ok().filter(|store| store.checksum() == checksum)?;
        // The time only orders evictions, so failing to set it does no harm.
        let _ = file.set_modified(SystemTime::now());
        Some(self.keep_open(Arc::new(store)))
    }

    /// Where to write a graph as it arrives.
    pub fn new_file(&self) -> io::Result<File> {
        self.folder.as_ref().map_or_else(tempfile::tempfile, tempfile::tempfile_in)
    }

    /// A graph larger than the limit is used, but not kept beyond the next one.
    pub fn insert(&mut self, checksum: u128, file: &File) -> io::Result<Arc<Store>> {
        let mut store = Store::from_file(file).map_err(io::Error::other)?;
        if store.checksum() != checksum {
            return Err(io::Error::other("the graph that arrived is not the one that was asked for"));
        }
        if let Some((path, room)) = self.path(checksum).zip(self.limit.checked_sub(store.bytes().len() as u64)) {
            self.evict_down_to(room)?;
            store.save(&path)?;
            // Another worker that shares the folder may have evicted it already.
            store = Store::open(&path).unwrap_or(store);
        }
        Ok(self.keep_open(Arc::new(store)))
    }

    fn keep_open(&mut self, store: Arc<Store>) -> Arc<Store> {
        self.open.push(Arc::clone(&store));
        while self.open.len() > MOST_OPEN
            || (self.open.len() > 1
                && self.open.iter().map(|store| store.bytes().len() as u64).sum::<u64>() > self.limit)
        {
            self.open.remove(0);
        }
        store
    }

    /// Removes the least recently used graphs. Files that the cache did not name are never touched.
    fn evict_down_to(&self, room: u64) -> io::Result<()> {
        let mut graphs = Vec::new();
        for entry in
            self.folder.iter().map(fs::read_dir).collect::<io::Result<Vec<_>>>()?.into_iter().flatten().flatten()
        {
            let checksum = entry.path().file_stem().and_then(|stem| u128::from_str_radix(stem.to_str()?, 16).ok());
            if let Ok(metadata) = entry.metadata()
                && checksum.and_then(|checksum| self.path(checksum)) == Some(entry.path())
            {
                graphs.push((metadata.modified()?, metadata.len(), entry.path()));
            }
        }
        graphs.sort();
        let mut total: u64 = graphs.iter().map(|graph| graph.1).sum();
        for (_, length, path) in graphs {
            if total > room && fs::remove_file(path).is_ok() {
                total -= length;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use steinwald_graph::{Edge, Instance, Labels};

    use super::*;

    fn store(cost: f64) -> Store {
        Store::new(Instance::from_edges(2, &[Edge::new(0, 1, cost)]), Labels::default()).unwrap()
    }

    fn add(cache: &mut GraphCache, checksum: u128, store: &Store) -> io::Result<Arc<Store>> {
        let mut file = cache.new_file().unwrap();
        file.write_all(store.bytes()).unwrap();
        cache.insert(checksum, &file)
    }

    #[test]
    fn the_cache_stays_in_its_limit_and_trusts_no_file_name() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("abc.swg"), vec![0; 10_000]).unwrap();
        let stores = [1.0, 2.0, 3.0].map(store);
        let reopen = || GraphCache::new(Some(folder.path().into()), 2 * stores[0].bytes().len() as u64).unwrap();
        let mut cache = reopen();
        assert!(add(&mut cache, stores[1].checksum(), &stores[0]).is_err());
        for store in &stores {
            add(&mut cache, store.checksum(), store).unwrap();
        }
        assert_eq!(stores.iter().filter(|store| reopen().get(store.checksum()).is_some()).count(), 2);
        assert!(folder.path().join("abc.swg").exists());

        stores[0].save(&cache.path(stores[2].checksum()).unwrap()).unwrap();
        assert!(reopen().get(stores[2].checksum()).is_none());
    }
}

//! The graphs that a worker has fetched: on disk, mapped, bounded in size, and checked by their checksum.
//!
//! Workers on several nodes may share the folder. NFS frees a file that one node removes or replaces even while
//! another has it mapped, which kills that process. So a sound file is never replaced, and a worker maps a graph
//! only through a name of its own.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use steinwald_graph::{Store, StoreError};
use tempfile::NamedTempFile;

/// A solve shares one or two graphs, so few need stay mapped.
const MOST_OPEN: usize = 4;

pub(crate) struct GraphCache {
    /// Without one, graphs are unnamed temporary files, which vanish however the process ends.
    folder: Option<PathBuf>,
    limit: u64,
    /// The most recently used last.
    open: Vec<Arc<Store>>,
}

/// Checks that fetched graphs can be written to the cache folder, or with none to the temporary folder.
pub fn check_graph_folder(cache_folder: Option<&Path>) -> Result<(), String> {
    let try_writing = |folder: &Path| tempfile::tempfile_in(folder)?.write_all(&[0]);
    if let Some(folder) = cache_folder {
        let checked = fs::create_dir_all(folder).and_then(|()| try_writing(folder));
        return checked.map_err(|error| format!("cannot use --cache-dir {}: {error}", folder.display()));
    }
    let folder = std::env::temp_dir();
    try_writing(&folder).map_err(|error| {
        let folder = folder.display();
        format!(
            "cannot keep graphs in the temporary folder {folder}: {error}; set TMPDIR, or give the worker --cache-dir"
        )
    })
}

impl GraphCache {
    pub fn new(folder: Option<PathBuf>, limit: u64) -> Result<Self, String> {
        check_graph_folder(folder.as_deref())?;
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
        let store = map_cached(&self.path(checksum)?, checksum)?;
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
        if let Some((path, room)) = self.path(checksum).zip(self.limit.checked_sub(store.image().length() as u64)) {
            if !path.exists() {
                self.evict_down_to(room)?;
                publish(&store, &path)?;
            }
            // Another worker that shares the folder may have evicted it already.
            store = map_cached(&path, checksum).unwrap_or(store);
        }
        Ok(self.keep_open(Arc::new(store)))
    }

    fn keep_open(&mut self, store: Arc<Store>) -> Arc<Store> {
        self.open.push(Arc::clone(&store));
        while self.open.len() > MOST_OPEN
            || (self.open.len() > 1
                && self.open.iter().map(|store| store.image().length() as u64).sum::<u64>() > self.limit)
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

/// Maps the graph if the file holds it. A file that holds anything else is removed, to make way for the graph.
fn map_cached(path: &Path, checksum: u128) -> Option<Store> {
    let file = open_privately(path).ok()?;
    match Store::from_file(&file) {
        Ok(store) if store.checksum() == checksum => {
            // The time only orders evictions, so failing to set it does no harm.
            let _ = file.set_modified(SystemTime::now());
            Some(store)
        }
        // The file may be sound, and this process short of memory.
        Err(StoreError::Io(_)) => None,
        _ => {
            let _ = fs::remove_file(path);
            None
        }
    }
}

/// Opens the file through a second name, which is removed at once. A node keeps a file that it removed while open
/// until it is closed, so the contents outlive the shared name. Where links are not allowed, this opens a copy.
fn open_privately(path: &Path) -> io::Result<File> {
    if let Ok(link) = temporary_beside(path, |name| fs::hard_link(path, name)) {
        return File::open(link.path());
    }
    let mut shared = File::open(path)?;
    let mut copy = tempfile::tempfile_in(folder_of(path))?;
    io::copy(&mut shared, &mut copy)?;
    Ok(copy)
}

/// Gives the graph its shared name, unless another worker does so first.
fn publish(store: &Store, path: &Path) -> io::Result<()> {
    let mut file = temporary_beside(path, |name| File::create_new(name))?;
    store.image().write_to(&mut file)?;
    file.as_file().sync_all()?;
    // The worker has its own copy, so it loses nothing if the name is taken or cannot be given.
    let _ = file.persist_noclobber(path);
    Ok(())
}

fn temporary_beside<T>(path: &Path, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".steinwald-").make_in(folder_of(path), create)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().expect("a cached graph is in the cache folder")
}

#[cfg(test)]
mod tests {
    use steinwald_graph::{Edge, Instance, Labels};

    use super::*;

    fn store(cost: f64) -> Store {
        Store::new(Instance::from_edges(2, &[Edge::new(0, 1, cost)]), Labels::default())
    }

    fn add(cache: &mut GraphCache, checksum: u128, store: &Store) -> io::Result<Arc<Store>> {
        let mut file = cache.new_file().unwrap();
        store.image().write_to(&mut file).unwrap();
        cache.insert(checksum, &file)
    }

    #[test]
    fn the_cache_stays_in_its_limit_and_trusts_no_file_name() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("abc.swg"), vec![0; 10_000]).unwrap();
        let stores = [1.0, 2.0, 3.0].map(store);
        let reopen = || GraphCache::new(Some(folder.path().into()), 2 * stores[0].image().length() as u64).unwrap();
        let mut cache = reopen();
        assert!(add(&mut cache, stores[1].checksum(), &stores[0]).is_err());
        for store in &stores {
            add(&mut cache, store.checksum(), store).unwrap();
        }
        assert_eq!(stores.iter().filter(|store| reopen().get(store.checksum()).is_some()).count(), 2);
        assert!(folder.path().join("abc.swg").exists());

        let misnamed = cache.path(stores[2].checksum()).unwrap();
        steinwald_graph::write_atomically(&misnamed, |out| stores[0].image().write_to(out)).unwrap();
        assert!(reopen().get(stores[2].checksum()).is_none());
        add(&mut reopen(), stores[2].checksum(), &stores[2]).unwrap();
        assert!(reopen().get(stores[2].checksum()).is_some());
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn workers_that_share_a_folder_neither_replace_nor_map_the_shared_name() {
        use std::os::unix::fs::MetadataExt;

        let folder = tempfile::tempdir().unwrap();
        let graph = store(1.0);
        let [mut first, mut second] = [(); 2].map(|()| GraphCache::new(Some(folder.path().into()), 1 << 20).unwrap());
        let path = first.path(graph.checksum()).unwrap();
        add(&mut first, graph.checksum(), &graph).unwrap();
        let inode = fs::metadata(&path).unwrap().ino();
        add(&mut second, graph.checksum(), &graph).unwrap();
        publish(&graph, &path).unwrap();
        assert_eq!(fs::metadata(&path).unwrap().ino(), inode);
        assert!(!fs::read_to_string("/proc/self/maps").unwrap().contains(path.to_str().unwrap()));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

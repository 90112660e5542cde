//! The memory that Linux control groups, of version 1 or 2, leave to this process.
//!
//! A limit on any ancestor binds. Slurm, for one, limits the job's group and runs the process some levels below it.
//! `sysinfo` reads only the group at the top of the mount.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::table_entry;

#[derive(Clone, Copy)]
enum Version {
    One,
    Two,
}

/// The least that any enclosing group has left, if one has a limit. `root` is the folder that holds `proc`.
pub(super) fn headroom(root: &Path) -> Option<u64> {
    let memberships = read(&root.join("proc/self/cgroup"));
    let mounts = read(&root.join("proc/self/mountinfo"));
    let headroom_in = |mount: Mount| {
        let top = root.join(mount.point.strip_prefix("/").ok()?);
        let own = mount.path_to(own_group(&memberships, mount.version)?)?;
        own.ancestors().filter_map(|group| group_headroom(&top.join(group), mount.version)).min()
    };
    mounts.lines().filter_map(Mount::parse).filter_map(headroom_in).min()
}

/// A missing file reads as empty: the group has no such limit, or the system has no groups.
fn read(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
}

fn names_memory(list: &str) -> bool {
    list.split(',').any(|controller| controller == "memory")
}

/// Each line of `memberships` is `ID:CONTROLLERS:PATH`. Version 2 lists no controllers.
fn own_group(memberships: &str, version: Version) -> Option<&Path> {
    memberships.lines().find_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let is_wanted = match version {
            Version::One => names_memory(controllers),
            Version::Two => controllers.is_empty(),
        };
        is_wanted.then_some(Path::new(path))
    })
}

/// Cached files do not count as used, because the kernel drops them before it kills. Files in tmpfs do.
fn group_headroom(group: &Path, version: Version) -> Option<u64> {
    let statistics = read(&group.join("memory.stat"));
    let entry = |key| table_entry(&statistics, key);
    // A group with no limit holds the word `max`.
    let number_in = |file| read(&group.join(file)).trim().parse::<u64>().ok();
    let limits = match version {
        // The second covers ancestors that a container cannot see.
        Version::One => [number_in("memory.limit_in_bytes"), entry("hierarchical_memory_limit")],
        Version::Two => [number_in("memory.max"), number_in("memory.high")],
    };
    let uses = match version {
        Version::One => [entry("total_rss"), entry("total_shmem")],
        Version::Two => [entry("anon"), entry("shmem")],
    };
    Some(limits.into_iter().flatten().min()?.saturating_sub(uses.into_iter().flatten().sum()))
}

struct Mount {
    version: Version,
    /// The group that appears at the mount point. In a container it is often not the root group.
    top_group: PathBuf,
    point: PathBuf,
}

impl Mount {
    /// A line is `ID PARENT DEVICE TOP POINT OPTIONS... - TYPE SOURCE OPTIONS`.
    fn parse(line: &str) -> Option<Self> {
        let (place, file_system) = line.split_once(" - ")?;
        let version = match file_system.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => Version::Two,
            ["cgroup", _, options, ..] if names_memory(options) => Version::One,
            _ => return None,
        };
        let mut paths = place.split(' ').skip(3).map(|path| path.replace("\\040", " ").replace("\\134", "\\"));
        Some(Self { version, top_group: paths.next()?.into(), point: paths.next()?.into() })
    }

    /// The group's folder, relative to the mount point, if this mount shows it.
    fn path_to<'a>(&self, group: &'a Path) -> Option<&'a Path> {
        let path = group.strip_prefix(&self.top_group).ok()?;
        path.components().all(|part| part != Component::ParentDir).then_some(path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn headroom_with(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        headroom(root.path())
    }

    #[test]
    fn the_tightest_ancestor_binds_in_version_two() {
        let files = [
            ("proc/self/cgroup", "0::/slurm/job_7/step_0/task_0\n"),
            ("proc/self/mountinfo", "35 24 0:30 / /sys/fs/cgroup rw shared:9 - cgroup2 cgroup2 rw,nsdelegate\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.max", "1000\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.stat", "anon_thp 1\nanon 600\nfile 350\nshmem 100\n"),
            ("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "800\n"),
            ("sys/fs/cgroup/slurm/job_7/step_0/memory.stat", "anon 50\n"),
            ("sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/job_8/memory.max", "5\n"),
        ];
        assert_eq!(headroom_with(&files), Some(300));
        assert_eq!(headroom_with(&files[..2]), None);
        assert_eq!(headroom_with(&[]), None);
    }

    #[test]
    fn version_one_is_found_beside_version_two_and_below_a_containers_mount() {
        let mounts = "33 32 0:30 /box /cg/cpu rw - cgroup cgroup rw,cpu\n\
                      36 32 0:33 /box /cg/the\\040memory rw - cgroup cgroup rw,memory\n\
                      42 32 0:39 / /cg/unified rw - cgroup2 cgroup2 rw\n";
        let files = [
            ("proc/self/cgroup", "5:cpu:/box\n4:memory:/box/job_7/step_0\n0::/\n"),
            ("proc/self/mountinfo", mounts),
            ("cg/the memory/job_7/step_0/memory.limit_in_bytes", "9223372036854771712\n"),
            ("cg/the memory/job_7/memory.limit_in_bytes", "1000\n"),
            ("cg/the memory/job_7/memory.stat", "rss 0\ntotal_cache 500\ntotal_rss 400\n"),
            ("cg/the memory/memory.stat", "hierarchical_memory_limit 2000\ntotal_rss 1900\n"),
        ];
        assert_eq!(headroom_with(&files[..5]), Some(600));
        assert_eq!(headroom_with(&files), Some(100));
    }
}

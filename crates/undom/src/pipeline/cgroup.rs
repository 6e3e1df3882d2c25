//! The memory that Linux's control groups leave this process, as in a container, a Slurm job or a systemd unit.
//!
//! A limit may be set on the process's own group or on any above it, and each counts all that is
//! below it. So the room is the least along those groups, of the limit less what is in use.

use std::fs;
use std::path::{Path, PathBuf};

/// The names that one version of cgroups has for the same things.
struct Version {
    file_system: &'static str,
    /// What the hierarchy must list among its controllers. The unified one lists none.
    controller: Option<&'static str>,
    limits: &'static [&'static str],
    usage: &'static str,
    /// The keys of `memory.stat` for file cache, which is given up on demand. They leave out shared memory.
    cache: [&'static str; 2],
}

const VERSIONS: [Version; 2] = [
    Version {
        file_system: "cgroup",
        controller: Some("memory"),
        limits: &["memory.limit_in_bytes"],
        usage: "memory.usage_in_bytes",
        cache: ["total_active_file", "total_inactive_file"],
    },
    Version {
        file_system: "cgroup2",
        controller: None,
        // Above `memory.high` a process is not killed, but slowed almost to a halt.
        limits: &["memory.max", "memory.high"],
        usage: "memory.current",
        cache: ["active_file", "inactive_file"],
    },
];

/// The bytes that this process may yet take, if a group limits it. `root` holds `proc` and `sys`.
pub(super) fn room(root: &Path) -> Option<u64> {
    let read = |name| Some(String::from_utf8_lossy(&fs::read(root.join("proc/self").join(name)).ok()?).into_owned());
    let (memberships, mounts) = (read("cgroup")?, read("mountinfo")?);
    let least_room = |version: &Version| {
        let group = memberships.lines().find_map(|line| version.group(line))?;
        let folders = mounts.lines().filter_map(|mount| version.folders(mount, group, root)).flatten();
        folders.filter_map(|folder| version.room(&folder)).min()
    };
    VERSIONS.iter().filter_map(least_room).min()
}

impl Version {
    /// The process's group, if this line of `/proc/self/cgroup` is about this version's memory.
    fn group<'a>(&self, line: &'a str) -> Option<&'a Path> {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let is_ours = self.controller.map_or(controllers.is_empty(), |controller| lists(controllers, controller));
        is_ours.then(|| Path::new(group))
    }

    /// The folders of a group and of those above it, if this line of `/proc/self/mountinfo` shows them.
    fn folders(&self, mount: &str, group: &Path, root: &Path) -> Option<Vec<PathBuf>> {
        let (place, kind) = mount.split_once(" - ")?;
        let (place, kind): (Vec<_>, Vec<_>) = (place.split(' ').collect(), kind.split(' ').collect());
        let ([_, _, _, top_group, mount_point, ..], [file_system, _, options, ..]) = (&place[..], &kind[..]) else {
            return None;
        };
        if *file_system != self.file_system || self.controller.is_some_and(|controller| !lists(options, controller)) {
            return None;
        }
        // A container is often shown only its own part of the hierarchy.
        let below = group.strip_prefix(unescaped(top_group)).ok()?;
        let top = root.join(unescaped(mount_point).trim_start_matches('/'));
        Some(below.ancestors().map(|group| top.join(group)).collect())
    }

    /// What one group's own limit leaves, if it has one.
    fn room(&self, folder: &Path) -> Option<u64> {
        let number = |name: &str| fs::read_to_string(folder.join(name)).ok()?.trim().parse::<u64>().ok();
        let limit = self.limits.iter().filter_map(|name| number(name)).min()?;
        let stat = fs::read_to_string(folder.join("memory.stat")).unwrap_or_default();
        let entries = stat.lines().filter_map(|line| line.split_once(' '));
        let cache = entries.filter(|(key, _)| self.cache.contains(key));
        let cache: u64 = cache.filter_map(|(_, bytes)| bytes.parse::<u64>().ok()).sum();
        Some(limit.saturating_sub(number(self.usage).unwrap_or(0).saturating_sub(cache)))
    }
}

fn lists(names: &str, name: &str) -> bool {
    names.split(',').any(|listed| listed == name)
}

/// `mountinfo` writes these characters of a path in octal.
fn unescaped(path: &str) -> String {
    path.replace("\\040", " ").replace("\\011", "\t").replace("\\012", "\n").replace("\\134", "\\")
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIFIED: &str = "30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";
    const HYBRID: &str = "31 24 0:27 / /sys/fs/cgroup/unified rw shared:5 - cgroup2 cgroup2 rw\n\
                          32 24 0:28 / /sys/fs/cgroup/cpu,cpuacct rw shared:6 - cgroup cgroup rw,cpu,cpuacct\n\
                          33 24 0:29 / /sys/fs/cgroup/memory rw shared:7 - cgroup cgroup rw,memory\n";
    /// What version 1 writes for no limit.
    const UNLIMITED: &str = "9223372036854771712\n";

    /// The room in a mock system, whose `files` are under `/sys/fs/cgroup`.
    fn room_with(memberships: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let put = |path: PathBuf, text: &str| {
            fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, text)).unwrap()
        };
        put(root.path().join("proc/self/cgroup"), memberships);
        put(root.path().join("proc/self/mountinfo"), mounts);
        files.iter().for_each(|(path, text)| put(root.path().join("sys/fs/cgroup").join(path), text));
        room(root.path())
    }

    #[test]
    fn the_least_room_along_the_ancestors_counts() {
        let slurm = |job_usage| {
            let files = [
                ("slurm/job/memory.max", "1000\n"),
                ("slurm/job/memory.current", job_usage),
                ("slurm/job/step/memory.max", "600\n"),
                ("slurm/job/step/memory.current", "100\n"),
                ("slurm/job/step/task/memory.max", "max\n"),
                ("slurm/other/memory.max", "1\n"),
            ];
            room_with("0::/slurm/job/step/task\n", UNIFIED, &files)
        };
        assert_eq!([slurm("100\n"), slurm("700\n"), slurm("1001\n")], [Some(500), Some(300), Some(0)]);
    }

    #[test]
    fn file_cache_is_not_in_use_but_shared_memory_is() {
        let files = [
            ("unit/memory.max", "2000\n"),
            ("unit/memory.high", "1000\n"),
            ("unit/memory.current", "900\n"),
            ("unit/memory.stat", "anon 100\nfile 800\nshmem 200\nactive_file 250\ninactive_file 350\n"),
        ];
        assert_eq!(room_with("0::/unit\n", UNIFIED, &files), Some(700));
    }

    #[test]
    fn version_1_has_a_hierarchy_for_memory() {
        let files = [
            ("memory/memory.limit_in_bytes", UNLIMITED),
            ("memory/job/memory.limit_in_bytes", "1000\n"),
            ("memory/job/memory.usage_in_bytes", "900\n"),
            ("memory/job/memory.stat", "inactive_file 1\ntotal_active_file 200\ntotal_inactive_file 300\n"),
            ("memory/job/step/memory.limit_in_bytes", UNLIMITED),
            ("memory/other/memory.limit_in_bytes", "1\n"),
        ];
        assert_eq!(room_with("5:cpu,cpuacct:/other\n4:memory:/job/step\n0::/other\n", HYBRID, &files), Some(600));
    }

    #[test]
    fn a_container_sees_its_own_group_at_the_top() {
        let mount = "33 24 0:29 /docker/a\\040b /sys/fs/cgroup/memory ro master:7 - cgroup cgroup rw,memory\n";
        assert_eq!(room_with("4:memory:/docker/a b\n", mount, &[("memory/memory.limit_in_bytes", "64\n")]), Some(64));
        assert_eq!(room_with("0::/\n", UNIFIED, &[("memory.max", "64\n")]), Some(64));
    }

    #[test]
    fn without_a_limit_there_is_none() {
        assert_eq!(room_with("0::/unit\n", UNIFIED, &[("unit/memory.max", "max\n")]), None);
        assert_eq!(room_with("nonsense\n", "more - nonsense\n", &[]), None);
        assert_eq!(room(tempfile::tempdir().unwrap().path()), None);
    }
}

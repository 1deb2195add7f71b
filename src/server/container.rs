//! The memory of the machine, and the limit of the container, which Linux keeps in the files of the process's control
//! group (cgroup).

use std::path::Path;

/// The default budget where no container asks for less.
const DEFAULT_BUDGET: u64 = 2 << 30;

/// The bytes that requests may reserve: `server.memory_bytes`, or for 0 a default that suits the container.
pub(super) fn memory_budget(configured: u64) -> u64 {
    let limit = memory_limit(Path::new("/"));
    if let Some(limit) = limit.filter(|&limit| configured > limit) {
        tracing::warn!(limit, "server.memory_bytes is above the memory of the container or machine; leave it out");
    }
    if configured > 0 { configured } else { default_budget(limit) }
}

/// Half of the limit is left for the cache, and for freed memory that the allocator has not yet given back.
fn default_budget(limit: Option<u64>) -> u64 {
    limit.map_or(DEFAULT_BUDGET, |limit| DEFAULT_BUDGET.min(limit / 2))
}

/// The lowest of the machine's memory and the limits of the process's group and the groups above it, under either
/// version of cgroups.
///
/// A container often sees its own group at the top of the mount while `/proc` names it by the host's path. The walk
/// upwards covers that too, since it skips the folders that do not exist.
fn memory_limit(root: &Path) -> Option<u64> {
    let groups = std::fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    let files = [
        // Version 2 has one hierarchy, listed with no controller.
        ("", "sys/fs/cgroup", "memory.max", ""),
        ("memory", "sys/fs/cgroup/memory", "memory.limit_in_bytes", ""),
        // This also covers the groups above that the container cannot see, such as that of a task on Amazon ECS.
        ("memory", "sys/fs/cgroup/memory", "memory.stat", "hierarchical_memory_limit "),
    ];
    let limits = files.into_iter().flat_map(|(controller, mount, file, label)| {
        let group = groups.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|name| name == controller).then(|| group.trim_start_matches('/'))
        });
        // A group without a limit holds "max", or under version 1 a number beyond any machine's memory.
        let upwards = Path::new(group.unwrap_or_default()).ancestors();
        upwards.filter_map(move |group| number_after(label, &root.join(mount).join(group).join(file)))
    });
    let machine = number_after("MemTotal:", &root.join("proc/meminfo")).map(|kibibytes| kibibytes << 10);
    limits.chain(machine).min()
}

/// The number on the first line of the file that begins with this label.
fn number_after(label: &str, file: &Path) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The default budget, in MiB, of a process in these groups, with these files under `/sys/fs/cgroup`.
    fn budget(groups: &str, files: &[(&str, &str)]) -> u64 {
        let root = tempfile::tempdir().unwrap();
        let files = files.iter().map(|(name, text)| (format!("sys/fs/cgroup/{name}"), *text));
        for (name, text) in files.chain([("proc/self/cgroup".to_owned(), groups)]) {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        }
        default_budget(memory_limit(root.path())) >> 20
    }

    const MIB_512: &str = "536870912";
    const GIB_64: &str = "68719476736";

    #[test]
    fn version_2_takes_the_lowest_limit_on_the_way_up() {
        assert_eq!(budget("0::/", &[("memory.max", MIB_512)]), 256);
        let pod = [("pods/a/app/memory.max", "max"), ("pods/a/memory.max", MIB_512), ("pods/memory.max", GIB_64)];
        assert_eq!(budget("0::/pods/a/app", &pod), 256);
        assert_eq!(budget("0::/pods/b", &pod), 2048);
    }

    #[test]
    fn version_1_is_found_with_or_without_the_hosts_path() {
        let groups = "5:cpu,cpuacct:/other\n4:memory:/docker/abc\n0::/";
        assert_eq!(budget(groups, &[("memory/memory.limit_in_bytes", MIB_512)]), 256);
        assert_eq!(budget(groups, &[("memory/docker/abc/memory.limit_in_bytes", MIB_512)]), 256);
        assert_eq!(budget(groups, &[("memory/memory.limit_in_bytes", "9223372036854771712")]), 2048);
    }

    #[test]
    fn version_1_tells_of_a_limit_above_that_cannot_be_seen() {
        let statistics = format!("cache 4096\nhierarchical_memory_limit {MIB_512}\nhierarchical_memsw_limit 1");
        let files = [("memory/memory.limit_in_bytes", GIB_64), ("memory/memory.stat", &statistics)];
        assert_eq!(budget("4:memory:/ecs/task/container", &files), 256);
    }

    #[test]
    fn a_small_machine_is_a_limit_too() {
        let machine = ("../../../proc/meminfo", "MemTotal:         524288 kB\nMemFree:  1024 kB");
        assert_eq!(budget("0::/", &[("memory.max", GIB_64), machine]), 256);
    }

    #[test]
    fn without_cgroups_the_default_holds() {
        assert_eq!(budget("", &[]), 2048);
    }
}

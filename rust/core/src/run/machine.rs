//! What the machine lets this process use.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::LazyLock;

/// The cores that the process may use, counting its affinity mask and its cgroup's quota.
pub fn default_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The bytes that a run may hold: the least of the machine's memory, the cgroup's limits and the
/// process's own, less a margin for the interpreter and for short-lived copies.
pub fn default_memory_limit() -> usize {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let physical = Some(system.total_memory()).filter(|&bytes| bytes > 0);
    let cgroup = read_to_string("/proc/self/cgroup")
        .ok()
        .and_then(|membership| cgroup_limit(&membership, Path::new("/sys/fs/cgroup")));
    // A growing vector reserves more addresses than it touches.
    let addresses = free_address_space().map(|bytes| bytes / 2);
    let least = [physical, cgroup, addresses].into_iter().flatten().min().unwrap_or(u64::MAX);
    usize::try_from(least / 5 * 4).unwrap_or(usize::MAX)
}

/// The default limit as it first was, for jobs that mostly take less time than asking the machine
/// does.
pub(crate) static MACHINE_MEMORY: LazyLock<usize> = LazyLock::new(default_memory_limit);

/// The tightest limit on the process's cgroup or on one above it, in either cgroup version.
///
/// Past `memory.high` the kernel throttles a process almost to a halt. In the first version,
/// `memory.stat` also tells of the cgroups above a container's own, which cannot be seen from
/// inside.
fn cgroup_limit(membership: &str, mount: &Path) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (hierarchy, files) = if controllers.is_empty() {
            ("", [("memory.max", ""), ("memory.high", "")])
        } else if controllers.split(',').any(|controller| controller == "memory") {
            (
                controllers,
                [("memory.limit_in_bytes", ""), ("memory.stat", "hierarchical_memory_limit")],
            )
        } else {
            return None;
        };
        let limits = |group: &Path| {
            files.map(|(file, label)| {
                number_after(mount.join(hierarchy).join(group).join(file), label)
            })
        };
        Path::new(group.trim_start_matches('/')).ancestors().flat_map(limits).flatten().min()
    };
    membership.lines().filter_map(limit_of).min()
}

/// What `ulimit -v` and `ulimit -d` still allow, where they are set and the system tells.
fn free_address_space() -> Option<u64> {
    let free = |(limit, used_kib): (&str, &str)| {
        let limit = number_after("/proc/self/limits", limit)?;
        Some(limit.saturating_sub(number_after("/proc/self/status", used_kib)? * 1024))
    };
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")]
        .into_iter()
        .filter_map(free)
        .min()
}

/// The word after the label in a file, if it is a number. An empty label stands for the file's
/// start.
fn number_after(file: impl AsRef<Path>, label: &str) -> Option<u64> {
    read_to_string(file).ok()?.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_cgroup_above_the_process_counts() {
        let mount = std::env::temp_dir().join(format!("parsolve-cgroup-{}", std::process::id()));
        for (file, limit) in [
            ("outer/memory.max", "5000\n"),
            ("outer/inner/memory.max", "max\n"),
            ("outer/inner/memory.high", "max\n"),
            ("outer/slow/memory.high", "3000\n"),
            ("outer/slow/memory.max", "4000\n"),
            ("outer/slow/step/memory.high", "3500\n"),
            ("cpu,memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("cpu,memory/memory.stat", "cache 1\nhierarchical_memory_limit 6000\n"),
            ("memory/job/memory.limit_in_bytes", "7000\n"),
        ] {
            let path = mount.join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        assert_eq!(cgroup_limit("0::/outer/inner\n", &mount), Some(5000));
        assert_eq!(cgroup_limit("0::/outer/slow\n", &mount), Some(3000));
        assert_eq!(cgroup_limit("0::/outer/slow/step\n", &mount), Some(3000));
        assert_eq!(cgroup_limit("4:cpu,memory:/hidden/container\n", &mount), Some(6000));
        assert_eq!(cgroup_limit("5:cpu:/outer\n4:memory:/job\n", &mount), Some(7000));
        assert_eq!(cgroup_limit("0::/elsewhere\n", &mount), None);
        std::fs::remove_dir_all(mount).unwrap();
    }
}

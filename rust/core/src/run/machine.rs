//! What the machine lets this process use.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::LazyLock;

/// The cores that the process may use, counting its affinity mask and its cgroup's quota.
pub fn default_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The bytes that a run may hold: the least of the machine's memory, the cgroup's limit and the
/// address-space limit, less a margin for the interpreter and for short-lived copies.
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

/// The default limit as it first was, for jobs that mostly take less time than asking the machine does.
pub(crate) static MACHINE_MEMORY: LazyLock<usize> = LazyLock::new(default_memory_limit);

/// The tightest limit on the process's cgroup or on one above it, in either cgroup version.
fn cgroup_limit(membership: &str, mount: &Path) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (hierarchy, file) = match controllers {
            "" => ("", "memory.max"),
            "memory" => ("memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        let read = |group: &Path| read_to_string(mount.join(hierarchy).join(group).join(file)).ok();
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        groups.filter_map(|group| read(group)?.trim().parse::<u64>().ok()).min()
    };
    membership.lines().filter_map(limit_of).min()
}

/// What `ulimit -v` still allows, where it is set and the system tells.
fn free_address_space() -> Option<u64> {
    let number_after = |file: &str, label: &str| -> Option<u64> {
        read_to_string(file).ok()?.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    };
    let limit = number_after("/proc/self/limits", "Max address space")?;
    let used_kib = number_after("/proc/self/status", "VmSize:")?;
    Some(limit.saturating_sub(used_kib * 1024))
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
            ("memory/job/memory.limit_in_bytes", "7000\n"),
        ] {
            let path = mount.join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        assert_eq!(cgroup_limit("0::/outer/inner\n", &mount), Some(5000));
        assert_eq!(cgroup_limit("5:cpu:/outer\n4:memory:/job\n", &mount), Some(7000));
        assert_eq!(cgroup_limit("0::/elsewhere\n", &mount), None);
        std::fs::remove_dir_all(mount).unwrap();
    }
}

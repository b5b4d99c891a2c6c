//! The baseline for N-queens: scalar bitmask backtracking that uses the mirror. Prints the count
//! for the size in its argument.

fn count(all: u32, level: u32, rising: u32, falling: u32) -> u64 {
    if level == all {
        return 1;
    }
    let (mut free, mut solutions) = (all & !(level | rising | falling), 0);
    while free != 0 {
        let queen = free & free.wrapping_neg();
        free ^= queen;
        solutions += count(all, level | queen, (rising | queen) << 1, (falling | queen) >> 1);
    }
    solutions
}

fn main() {
    let size: u32 = std::env::args().nth(1).and_then(|size| size.parse().ok()).expect("a size");
    let all = (1 << size) - 1;
    let from_row = |row: u32| count(all, 1 << row, 2 << row, 1 << row >> 1);
    let middle = if size % 2 == 1 { from_row(size / 2) } else { 0 };
    let solutions = 2 * (0..size / 2).map(from_row).sum::<u64>() + middle;
    println!("{solutions}");
}

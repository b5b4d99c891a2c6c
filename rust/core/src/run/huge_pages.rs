//! An allocator that puts large blocks on huge pages.
//!
//! Propagation jumps at random through hundreds of megabytes, and with 4 KiB pages most of those
//! jumps also miss the TLB. Linux usually grants huge pages only to mappings that ask for them.

#[cfg(not(target_os = "linux"))]
pub use std::alloc::System as HugePages;

#[cfg(target_os = "linux")]
pub use linux::HugePages;

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
mod linux {
    use std::alloc::{GlobalAlloc, Layout, System};
    use std::ptr::{copy_nonoverlapping, null_mut};

    const HUGE_PAGE: usize = 2 << 20;
    const SMALL_PAGE: usize = 4096;

    /// Maps large blocks itself and leaves the others to the system allocator.
    pub struct HugePages;

    /// The length of the block's own mapping, if it gets one. The layout alone decides, so every
    /// later call on a block agrees with the call that made it.
    fn mapped_length(size: usize, align: usize) -> Option<usize> {
        (size >= HUGE_PAGE && align <= SMALL_PAGE).then(|| size.next_multiple_of(HUGE_PAGE))
    }

    /// Zeroed pages, or null.
    fn map(length: usize) -> *mut u8 {
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let private = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: a new anonymous mapping at an address of the kernel's choice aliases nothing,
        // and the advice, which may be refused, does not change its contents.
        unsafe {
            let block = libc::mmap(null_mut(), length, access, private, -1, 0);
            if block == libc::MAP_FAILED {
                return null_mut();
            }
            libc::madvise(block, length, libc::MADV_HUGEPAGE);
            block.cast()
        }
    }

    // SAFETY: a block is either a private mapping, page-aligned and at least as long as asked, or
    // the system allocator's; `mapped_length` tells which from the layout that callers must repeat.
    unsafe impl GlobalAlloc for HugePages {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            // SAFETY: the caller's contract is passed on unchanged.
            mapped_length(layout.size(), layout.align())
                .map_or_else(|| unsafe { System.alloc(layout) }, map)
        }

        unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
            // SAFETY: the caller's contract is passed on unchanged.
            mapped_length(layout.size(), layout.align())
                .map_or_else(|| unsafe { System.alloc_zeroed(layout) }, map)
        }

        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            // SAFETY: the block goes back to whoever made it, with the length it was made with.
            unsafe {
                match mapped_length(layout.size(), layout.align()) {
                    Some(length) => _ = libc::munmap(block.cast(), length),
                    None => System.dealloc(block, layout),
                }
            }
        }

        unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
            let align = layout.align();
            // SAFETY: the caller vouches for `block`, `layout` and that `size` makes a valid
            // layout. Where the block changes hands, the two blocks are distinct and both hold
            // the bytes copied. On failure the old block is left as it was.
            unsafe {
                match (mapped_length(layout.size(), align), mapped_length(size, align)) {
                    (None, None) => System.realloc(block, layout, size),
                    (Some(old), Some(new)) => {
                        let moved = libc::mremap(block.cast(), old, new, libc::MREMAP_MAYMOVE);
                        if moved == libc::MAP_FAILED { null_mut() } else { moved.cast() }
                    }
                    _ => {
                        let moved = self.alloc(Layout::from_size_align_unchecked(size, align));
                        if !moved.is_null() {
                            copy_nonoverlapping(block, moved, layout.size().min(size));
                            self.dealloc(block, layout);
                        }
                        moved
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    /// Every unit test of the crate runs on it, as the extension module does.
    #[global_allocator]
    static ALLOCATOR: super::HugePages = super::HugePages;

    #[test]
    fn contents_survive_growing_and_shrinking_across_the_threshold() {
        let mut numbers = Vec::new();
        (0..3_000_000_u32).for_each(|number| numbers.push(number));
        for length in [3_000_000, 1_000_000, 10] {
            numbers.truncate(length);
            numbers.shrink_to_fit();
            assert!(numbers.iter().copied().eq(0..length as u32));
        }
        assert!(vec![0_u8; 5 << 20].iter().all(|&byte| byte == 0));
    }
}

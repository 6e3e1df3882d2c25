//! The allocator's setting for a rank of a cluster.
#![allow(unsafe_code)]

/// glibc learns to keep arrays of up to 32 MB in its heap, where each one that grows leaves a hole.
/// A rank's share of a level is often that small, and the holes would be a fifth of its memory.
pub(super) fn map_large_arrays() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes two numbers, and no other thread has been started.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
    }
}

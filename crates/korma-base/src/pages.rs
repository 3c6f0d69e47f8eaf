//! The size of the pages that the system backs this process's memory with.

/// Asks for no more huge pages. They save page faults while a heap only grows, but stay resident
/// as a whole when it has holes.
pub fn prefer_small_pages() {
    // A kernel that refuses only costs memory.
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(true);
}

//! What `std` would otherwise give a static library.

/// Validation has no path to here, and `.ci/firmware/sizes.py` checks that none is linked in.
/// A build without optimisation, or with the compiler, still needs a place to stop.
#[panic_handler]
fn halt(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}

#[cfg(feature = "alloc")]
mod heap {
    //! The compiler's memory comes from the C library.

    use core::alloc::{GlobalAlloc, Layout};

    unsafe extern "C" {
        safe fn malloc(size: usize) -> *mut u8;
        fn free(pointer: *mut u8);
    }

    struct Malloc;

    #[global_allocator]
    static HEAP: Malloc = Malloc;

    // SAFETY: `malloc` gives the size that is asked for, and the alignment is checked.
    unsafe impl GlobalAlloc for Malloc {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            let pointer = malloc(layout.size().max(layout.align()));
            if pointer.addr() & (layout.align() - 1) == 0 {
                return pointer;
            }
            // SAFETY: it is from `malloc`.
            unsafe { free(pointer) };
            core::ptr::null_mut()
        }

        unsafe fn dealloc(&self, pointer: *mut u8, _: Layout) {
            // SAFETY: it is from `malloc`.
            unsafe { free(pointer) }
        }
    }
}

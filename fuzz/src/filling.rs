//! Filling a C struct or calling typed callbacks, which `filling.c` does and checks.

use treegate::{Format, Image};

/// `TG_OK`.
pub const OK: u32 = 0;
/// `TG_LIMIT`.
pub const LIMIT: u32 = 3;

/// A `tg_layout`, with memory of its own for each part.
pub struct Layout {
    /// Which member each name stands for.
    pub table: Box<[u8]>,
    /// Each is a `tg_step`.
    pub steps: Box<[[u32; 4]]>,
    /// The size of the struct.
    pub size: usize,
    /// Where its values end.
    pub work: usize,
}

#[repr(C)]
struct CLayout(*const u8, usize, *const [u32; 4], usize, usize, usize);

/// All that a host can learn from a document.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Filled {
    /// Of what the callbacks got, and of the struct if the document is valid.
    digest: u64,
    /// The verdict, or why there is no validator.
    pub status: u32,
}

unsafe extern "C" {
    fn fill(
        image: *const u8,
        image_len: usize,
        format: u32,
        layout: Option<&CLayout>,
        document: *const u8,
        len: usize,
        chunk: usize,
    ) -> Filled;
}

/// Runs `document` in chunks of this size. Without a layout it is only validated.
pub fn run(
    image: Image,
    format: Format,
    layout: Option<&Layout>,
    document: &[u8],
    chunk: usize,
) -> Filled {
    let format = match format {
        Format::Json => 4,
        Format::Cbor => 5,
        _ => 1,
    };
    let layout = layout.map(|Layout { table, steps, size, work }| {
        CLayout(table.as_ptr(), table.len(), steps.as_ptr(), steps.len(), *size, *work)
    });
    let (image, text, len) = (image.as_bytes(), document.as_ptr(), document.len());
    // SAFETY: each pointer has its length, and none is kept.
    unsafe { fill(image.as_ptr(), image.len(), format, layout.as_ref(), text, len, chunk) }
}

/// Panics if filling changes a verdict to anything but a limit, or if chunks change the values.
/// Gives the statuses of the document whole and in chunks.
pub fn check(
    image: Image,
    format: Format,
    layout: &Layout,
    document: &[u8],
    chunk: usize,
) -> [u32; 2] {
    let [whole, cut] = [1 << 20, chunk].map(|it| run(image, format, Some(layout), document, it));
    if whole.status == OK && cut.status == OK {
        assert_eq!(whole, cut, "the chunks changed the values");
    }
    if whole.status <= LIMIT {
        let plain = run(image, format, None, document, 1 << 20).status;
        assert!([plain, LIMIT].contains(&whole.status), "{plain} became {}", whole.status);
    }
    [whole.status, cut.status]
}

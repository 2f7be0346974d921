//! Compiling a schema at run time: the one part of the C API that allocates.

use alloc::{
    borrow::ToOwned,
    boxed::Box,
    ffi::CString,
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::{
    ffi::{CStr, c_char, c_void},
    ptr,
};

use super::{
    arguments::{self, Buffer, given},
    image::tg_image,
    options::{TG_COMPLEMENT, TG_NO_IDENTITY},
    status::{
        status,
        tg_status::{self, TG_BAD_ARGUMENT, TG_BAD_SCHEMA, TG_LIMIT, TG_NULL},
    },
};
use crate::{
    CompileOptions,
    schema::{Diagnostic, NoFiles, ReadOptions, Reference, Resolver, Resource, Schema, Severity},
};

/// A flag of `tg_compile_options`: compile, with a warning, an XML Schema with an ambiguous content
/// model, a RELAX NG grammar that breaks the rules for IDs, or a DTD that repeats itself.
pub const TG_LENIENT: u32 = 8;
/// A flag of `tg_compile_options`: a JSON Schema's `format` and content keywords are checked, and are
/// not mere annotations.
pub const TG_ASSERT_FORMAT: u32 = 32;

/// A schema file.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct tg_resource {
    /// A C string in UTF-8 that names the file in messages, and is the `base` of its references.
    /// One file has one location. Its extension, or else the content, tells the schema's language.
    pub location: *const c_char,
    /// The contents, in any encoding that the file marks.
    pub bytes: *const c_void,
    /// The number of bytes.
    pub len: usize,
    /// Must be zero.
    pub reserved: [usize; 2],
}

/// One file's mention of another, in C strings. Later releases may add fields at the end.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct tg_reference {
    /// The location of the file that holds the reference.
    pub base: *const c_char,
    /// The URI reference or system identifier as written; empty for an import without one.
    pub target: *const c_char,
    /// A DTD's public identifier, or the namespace of an import; null if there is none.
    pub public_id: *const c_char,
}

/// How to compile a schema. Zero is the default of every field.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct tg_compile_options {
    /// `TG_COMPLEMENT`, `TG_NO_IDENTITY`, `TG_LENIENT` and `TG_ASSERT_FORMAT`, joined by `|`.
    pub flags: u32,
    /// Finds a file that the schema includes: fills in `*found` and returns true, or returns false.
    /// `*found` starts as zeros, and what it points to must last until the next call or the end of
    /// `tg_compile`. It must return: no `longjmp`, no exception. By default the schema must stand
    /// alone; `tg_compile_path` reads from disk.
    pub resolve: Option<
        unsafe extern "C" fn(
            user: *mut c_void,
            reference: *const tg_reference,
            found: *mut tg_resource,
        ) -> bool,
    >,
    /// Passed to `resolve`.
    pub user: *mut c_void,
    /// The elements that may be the root, as `local` or `{namespace}local`, or CDDL's root rule: an
    /// array of C strings that ends with null. By default the schema decides.
    pub roots: *const *const c_char,
    /// The bytes that the files of a schema may have together.
    pub max_schema_size: usize,
    /// How deep entity references may nest in a DTD.
    pub max_entity_depth: u32,
    /// The bytes that references may bring into a DTD, beyond twice the size of its files.
    pub max_expansion: u32,
    /// Must be zero.
    pub reserved: [usize; 8],
}

/// Compiles a DTD, an XML Schema, a RELAX NG grammar, a JSON Schema, CDDL, a Timbuk automaton or
/// rules into `*image`, for `tg_image_free` to release. Needs the feature `alloc`, and aborts if the
/// heap runs out.
///
/// Returns `TG_OK`, with any first warning in `message`; `TG_BAD_SCHEMA` or `TG_LIMIT`, with the
/// place and the cause in `message`; or `TG_BAD_ARGUMENT` for a location or a root that is not
/// UTF-8. After a failure `*image` is empty. A message that is cut does not change the status.
///
/// # Safety
/// `schema` and what it points to are readable; so are `options`, unless null. `image` is writable.
/// `message` is null or points to `capacity` writable bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_compile(
    schema: *const tg_resource,
    options: *const tg_compile_options,
    image: *mut tg_image,
    message: *mut c_char,
    capacity: usize,
) -> tg_status {
    // SAFETY: the caller's.
    unsafe {
        compile_into(image, message, capacity, options, |options, reading| {
            let schema = resource(arguments::object(schema)?)?;
            Ok(Schema::read(&schema, &mut Callback(options), reading))
        })
    }
}

/// As `tg_compile`, for the schema in the file at `path`, which is UTF-8. Its includes are read from
/// disk, and URLs go through the catalogs of `XML_CATALOG_FILES` or the system's. Needs the feature
/// `std`.
///
/// Returns as `tg_compile` does, with `TG_BAD_SCHEMA` for a file that cannot be read, and
/// `TG_BAD_ARGUMENT` if `options` has a `resolve`.
///
/// # Safety
/// `path` is a C string. The others are as for `tg_compile`.
#[cfg(feature = "std")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_compile_path(
    path: *const c_char,
    options: *const tg_compile_options,
    image: *mut tg_image,
    message: *mut c_char,
    capacity: usize,
) -> tg_status {
    // SAFETY: the caller's.
    unsafe {
        compile_into(image, message, capacity, options, |options, reading| match options.resolve {
            None => Ok(Schema::from_path(string(path)?, reading)),
            Some(_) => Err(TG_BAD_ARGUMENT),
        })
    }
}

/// Compiles the schema that `read` gives.
///
/// # Safety
/// As for `tg_compile`.
unsafe fn compile_into(
    image: *mut tg_image,
    message: *mut c_char,
    capacity: usize,
    options: *const tg_compile_options,
    read: impl FnOnce(&tg_compile_options, &ReadOptions) -> Result<Read, tg_status>,
) -> tg_status {
    // No reference to an output is held while `resolve` runs, since the host may use them there.
    let say = |remark: &str| {
        if !message.is_null() && capacity > 0 {
            // SAFETY: the caller's.
            let buffer = unsafe { Buffer::new(message, capacity) }?;
            // The outcome matters more than the end of its message.
            _ = buffer.fill(|message| _ = message.foreign(remark.as_bytes()));
        }
        Ok::<_, tg_status>(())
    };
    // SAFETY: the caller's.
    status(|| unsafe {
        arguments::output(image)?.write(EMPTY);
        say("")?;
        let options = arguments::optional(options)?.copied().unwrap_or_default();
        let (outcome, remark) = compile(read(&options, &read_options(&options)?)?, &options);
        say(&remark)?;
        let bytes = Box::into_raw(outcome?.into_boxed_slice());
        image.write(tg_image { bytes: bytes.cast(), len: bytes.len(), state: tg_image::OWNED });
        Ok(())
    })
}

type Read = Result<Schema, Diagnostic>;

/// Releases the bytes of an image from `tg_compile`, and empties it. Any other image is left as it
/// is. Needs the feature `alloc`.
///
/// Returns `TG_OK`.
///
/// # Safety
/// `image` is readable and writable. No validator and no copy of it is used afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_image_free(image: *mut tg_image) -> tg_status {
    // SAFETY: the caller's; and only `tg_compile` marks an image as owned.
    status(|| unsafe {
        let tg_image { bytes, len, state } = *arguments::object(image)?;
        if state == tg_image::OWNED {
            drop(Box::from_raw(ptr::slice_from_raw_parts_mut(bytes.cast_mut(), len)));
            image.write(EMPTY);
        }
        Ok(())
    })
}

/// No image: every function refuses it.
const EMPTY: tg_image = tg_image { bytes: ptr::null(), len: 0, state: tg_image::UNCHECKED };

/// The image's bytes, and what there is to say.
fn compile(schema: Read, options: &tg_compile_options) -> (Result<Vec<u8>, tg_status>, String) {
    let schema = match schema {
        Ok(schema) => schema,
        Err(error) if error.severity == Severity::Limit => {
            return (Err(TG_LIMIT), error.to_string());
        }
        Err(error) => return (Err(TG_BAD_SCHEMA), error.to_string()),
    };
    let options = CompileOptions {
        complement: options.flags & TG_COMPLEMENT != 0,
        identity: options.flags & TG_NO_IDENTITY == 0,
        ..CompileOptions::default()
    };
    let warning = schema.warnings().first().map(ToString::to_string).unwrap_or_default();
    match crate::compile(&schema, &options) {
        Ok(compiled) => (Ok(compiled.into_bytes()), warning),
        Err(error) => (Err(TG_LIMIT), error.to_string()),
    }
}

/// # Safety
/// `options.roots` is as its comment says.
unsafe fn read_options(options: &tg_compile_options) -> Result<ReadOptions, tg_status> {
    arguments::check_reserved(&options.reserved)?;
    if options.flags & !(TG_COMPLEMENT | TG_NO_IDENTITY | TG_LENIENT | TG_ASSERT_FORMAT) != 0 {
        return Err(TG_BAD_ARGUMENT);
    }
    let mut roots = Vec::new();
    // SAFETY: the caller's; nothing is read past the null.
    unsafe {
        while let Some(&root) = arguments::optional(options.roots.wrapping_add(roots.len()))?
            && !root.is_null()
        {
            roots.push(string(root)?);
        }
    }
    let default = ReadOptions::default();
    Ok(ReadOptions {
        lenient: options.flags & TG_LENIENT != 0,
        assert_format: options.flags & TG_ASSERT_FORMAT != 0,
        roots,
        max_schema_size: given(options.max_schema_size).unwrap_or(default.max_schema_size),
        max_entity_depth: given(options.max_entity_depth).unwrap_or(default.max_entity_depth),
        max_expansion: given(options.max_expansion).unwrap_or(default.max_expansion),
        ..default
    })
}

/// The host's `resolve`, which it answers for.
struct Callback<'o>(&'o tg_compile_options);

impl Resolver for Callback<'_> {
    fn resolve(&mut self, reference: Reference<'_>) -> Result<Resource, String> {
        let Some(resolve) = self.0.resolve else { return NoFiles.resolve(reference) };
        let missing = || format!("the resolver did not give `{}`", reference.target);
        let c_string = |text| CString::new(text).map_err(|_| missing());
        let (base, target) = (c_string(reference.base)?, c_string(reference.target)?);
        let public_id = reference.public_id.map(c_string).transpose()?;
        let reference = tg_reference {
            base: base.as_ptr(),
            target: target.as_ptr(),
            public_id: public_id.as_deref().map_or(ptr::null(), CStr::as_ptr),
        };
        let mut found = tg_resource::default();
        // SAFETY: `tg_compile`'s caller answers for the function and for what it finds.
        unsafe {
            let is_found = resolve(self.0.user, &reference, &mut found);
            is_found.then(|| resource(&found).ok()).flatten().ok_or_else(missing)
        }
    }
}

/// # Safety
/// The pointers in `resource` are null or as their comments say.
unsafe fn resource(resource: &tg_resource) -> Result<Resource, tg_status> {
    arguments::check_reserved(&resource.reserved)?;
    // SAFETY: the caller's.
    unsafe {
        let bytes = arguments::bytes(resource.bytes, resource.len)?.to_vec();
        Ok(Resource::new(string(resource.location)?, bytes))
    }
}

/// # Safety
/// `text` is null or a C string.
unsafe fn string(text: *const c_char) -> Result<String, tg_status> {
    if text.is_null() {
        return Err(TG_NULL);
    }
    // SAFETY: the caller's.
    unsafe { CStr::from_ptr(text) }.to_str().map(str::to_owned).map_err(|_| TG_BAD_ARGUMENT)
}

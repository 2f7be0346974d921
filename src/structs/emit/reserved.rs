//! The identifiers that C, C++ and Rust keep for themselves.

/// The keywords of C99 to C23, of C++ to C++23, and of common compilers.
const C_KEYWORDS: &str = "\
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char16_t char32_t \
    char8_t class co_await co_return co_yield compl concept const const_cast consteval constexpr \
    constinit continue decltype default delete do double dynamic_cast else enum explicit export \
    extern false float for fortran friend goto if inline int long mutable namespace new noexcept \
    not not_eq nullptr operator or or_eq private protected public register reinterpret_cast \
    requires restrict return short signed sizeof static static_assert static_cast struct switch \
    template this thread_local throw true try typedef typeid typename typeof typeof_unqual union \
    unsigned using virtual void volatile wchar_t while xor xor_eq";

/// The macros in lower case of compilers, of the C library, of POSIX, and of Windows and Qt. Those
/// with arguments, such as `major` and `min`, are harmless: no field is followed by a parenthesis.
const C_MACROS: &str = "\
    basename cdecl complex d_fileno emit environ errno far foreach forever h_addr h_errno hyper \
    i386 ifc_buf ifc_req ifr_addr ifr_data ifr_flags ifr_mtu ifr_name imaginary interface linux \
    math_errhandling mips near noreturn pascal powerpc s6_addr s_addr s_host s_net sa_handler \
    sa_sigaction sched_priority si_addr si_band si_fd si_int si_pid si_ptr si_status si_uid \
    si_value signals slots small sparc st_atime st_ctime st_mtime stderr stdin stdout sun unix";

/// What the emitted structs themselves use. In C++, a member may not hide a type that its struct uses.
const C_USED: &str = "\
    int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t uint64_t tg_time tg_work";

/// What the usual headers declare, as far as a schema might be called so.
const C_GLOBALS: &str = "\
    BUFSIZ DEBUG DIR EOF FILE I INFINITY NAN NDEBUG NULL abort abs accept access acct alarm assert \
    bind clock close connect cos div dup exit exp floor fork free gamma index j0 j1 kill link \
    listen log log10 log2 main nan nice open pause pipe poll pow raise rand random read recv remove \
    rename rewind round select send shutdown signal sin sleep socket stat std sync syslog system \
    tan time times timespec timeval timezone tm treegate truncate wait write y0 y1";

const RUST_KEYWORDS: &str = "\
    abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self \
    static struct super trait true try type typeof unsafe unsized use virtual where while yield";

const RUST_PRELUDE: &str = "\
    AsMut AsRef AsyncFn AsyncFnMut AsyncFnOnce Box Clone Copy Debug Default DoubleEndedIterator Drop \
    Eq Err ExactSizeIterator Extend Fn FnMut FnOnce From FromIterator Future Into IntoFuture \
    IntoIterator Iterator None Ok Option Ord PartialEq PartialOrd Result Self Send Sized Some String \
    Sync ToOwned ToString TryFrom TryInto Unpin Vec";

fn is_in(lists: &[&str], identifier: &str) -> bool {
    lists
        .iter()
        .any(|list| list.contains(identifier) && list.split(' ').any(|word| word == identifier))
}

pub(super) fn is_c_member(identifier: &str) -> bool {
    is_in(&[C_KEYWORDS, C_MACROS, C_USED], identifier)
}

/// POSIX reserves the names that end in `_t`.
pub(super) fn is_c_type(identifier: &str) -> bool {
    identifier.ends_with("_t")
        || identifier.starts_with("tg_")
        || is_in(&[C_KEYWORDS, C_MACROS, C_GLOBALS], identifier)
}

pub(super) fn is_rust_field(identifier: &str) -> bool {
    is_in(&[RUST_KEYWORDS], identifier)
}

pub(super) fn is_rust_type(identifier: &str) -> bool {
    is_in(&[RUST_PRELUDE], identifier)
}

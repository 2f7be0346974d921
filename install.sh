#!/bin/sh
# usage: [DESTDIR=STAGE] [PROFILE=dev] ./install.sh [PREFIX]
#
# Builds treegate, and installs the command, the static and shared libraries, the headers, a
# pkg-config file and a CMake package under PREFIX, by default /usr/local. The tree may be moved.
set -eu

case ${1-} in -*)
    sed -n '2,5s/^# \{0,1\}//p' "$0" >&2
    exit 2
esac

prefix=${DESTDIR-}${1:-/usr/local}
source=$(dirname "$0")
manifest=$source/Cargo.toml
profile=${PROFILE:-release}
target=${CARGO_TARGET_DIR:-$source/target}
built=$target/$profile
[ "$profile" != dev ] || built=$target/debug
# shellcheck source=packaging/common.sh
. "$source/packaging/common.sh"

host=$(rustc --print host-tuple)
case $host in
    *-apple-*)
        shared=libtreegate.dylib soname=libtreegate.$abi.dylib file=libtreegate.$version.dylib
        naming=-Wl,-install_name,@rpath/$soname,-compatibility_version,$abi,-current_version,$version
        ;;
    *)
        shared=libtreegate.so soname=libtreegate.so.$abi file=libtreegate.so.$version
        naming=-Wl,-soname,$soname
        ;;
esac

cargo build --locked --manifest-path "$manifest" --target-dir "$target" --profile "$profile"
cargo rustc --locked --manifest-path "$manifest" --target-dir "$target" --profile "$profile" \
    --lib --features capi --crate-type staticlib,cdylib -- -C "link-arg=$naming"

install_common "$built/treegate"
"$source/packaging/localize" "$host" "$built/libtreegate.a" "$prefix/lib/libtreegate.a"
chmod 644 "$prefix/lib/libtreegate.a"
install -m 755 "$built/$shared" "$prefix/lib/$file"
ln -sf "$file" "$prefix/lib/$soname"
ln -sf "$soname" "$prefix/lib/$shared"
install -d "$prefix/lib/pkgconfig"
fill_in lib/pkgconfig/treegate.pc
echo "installed treegate $version under $prefix"

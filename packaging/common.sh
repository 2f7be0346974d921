# shellcheck shell=sh disable=SC2154
# What install.sh and packaging/kit share. Each sets `source` and `prefix` first.

# The soname changes when Cargo's rules say that compatibility does.
version=$(sed -n 's/^version = "\(.*\)"$/\1/p' "$source/Cargo.toml")
case $version in
    0.*) abi=${version%.*} ;;
    *) abi=${version%%.*} ;;
esac

# Writes the file $1 under the prefix from its template.
fill_in() {
    sed "s/@VERSION@/$version/g; s/@ABI@/$abi/g" "$source/packaging/${1##*/}.in" >"$prefix/$1"
    chmod 644 "$prefix/$1"
}

# Installs the command $1, the headers and the CMake package.
install_common() {
    install -d "$prefix/bin" "$prefix/include" "$prefix/lib/cmake/treegate"
    install -m 755 "$1" "$prefix/bin/treegate"
    install -m 644 "$source/include/treegate.h" "$source/include/treegate.hpp" "$prefix/include"
    install -m 644 "$source/packaging/treegate-schema.cmake" "$source/packaging/treegate-target.cmake" \
        "$prefix/lib/cmake/treegate"
    fill_in lib/cmake/treegate/treegate-config.cmake
    fill_in lib/cmake/treegate/treegate-config-version.cmake
}

# The build step of the top-level CMakeLists.txt. It builds LIBRARY for RUST_TARGET, with FEATURES
# and those that SCHEMA_HEADERS name, and writes the matching headers to INCLUDE.

cmake_minimum_required(VERSION 3.20)
get_filename_component(source "${CMAKE_CURRENT_LIST_DIR}" DIRECTORY)

foreach(header IN LISTS SCHEMA_HEADERS)
  file(STRINGS "${header}" lines ENCODING UTF-8 REGEX "^#define [A-Z0-9_]+_(FEATURES|DECODERS) \"")
  list(TRANSFORM lines REPLACE "^.*\"(.*)\"$" "\\1")
  if(NOT DECODERS)
    # `json` and `cbor` stay, since a host's events need them too.
    list(TRANSFORM lines REPLACE "^xml$" "elements")
    list(FILTER lines EXCLUDE REGEX "^terms,binary$")
  endif()
  list(APPEND FEATURES ${lines})
endforeach()
# Images that come at run time may need anything.
if(NOT SCHEMA_HEADERS AND NOT FEATURES)
  set(FEATURES full)
endif()
string(REGEX MATCHALL "[a-z0-9-]+" features "${FEATURES}")
list(REMOVE_DUPLICATES features)
list(SORT features)
list(JOIN features "," features)

message(STATUS "treegate for ${RUST_TARGET}, with the features ${features}")
execute_process(COMMAND sh "${source}/packaging/library" "${RUST_TARGET}" "${features}" "${LIBRARY}"
  COMMAND_ERROR_IS_FATAL ANY)

# With these macros, treegate.h reserves just what a validator of this build takes.
file(READ "${source}/include/treegate.h" text)
if(features MATCHES "fast|alloc|std")
  string(PREPEND text "#ifndef TG_FAST\n#define TG_FAST\n#endif\n")
elseif(NOT features MATCHES "doctype|sets|identity|unique|structs|recovery|full")
  string(PREPEND text "#ifndef TG_LEAN\n#define TG_LEAN\n#endif\n")
endif()
file(CONFIGURE OUTPUT "${INCLUDE}/treegate.h" CONTENT "@text@" @ONLY)
configure_file("${source}/include/treegate.hpp" "${INCLUDE}/treegate.hpp" COPYONLY)

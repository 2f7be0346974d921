# For add_subdirectory and FetchContent. Like the installed package, it defines treegate::static,
# treegate::headers, treegate::command and treegate_add_schema. Cargo does the building.

cmake_minimum_required(VERSION 3.20)
project(treegate LANGUAGES C)

set(TREEGATE_TARGET "" CACHE STRING "The Rust target, if not the one that suits the C flags")
set(TREEGATE_FEATURES "" CACHE STRING "A firmware's Cargo features, beside those that its schemas need")
option(TREEGATE_DECODERS "Whether a firmware reads bytes, and not only its own parser's events" ON)
set(TREEGATE_PROFILE release CACHE STRING "The library's Cargo profile, where there is an operating system")
set(TREEGATE_COMMAND "" CACHE FILEPATH "A treegate command of this release, to use instead of building one")
set(TREEGATE_CARGO_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where Cargo builds; projects may share it")

include(packaging/treegate-schema.cmake)
include(packaging/treegate-target.cmake)

find_program(TREEGATE_CARGO cargo NO_CMAKE_FIND_ROOT_PATH)
if(NOT TREEGATE_CARGO)
  message(FATAL_ERROR "treegate needs Rust's `cargo` on the path. A kit needs none: see docs/firmware.md.")
endif()
set(environment "CARGO_TARGET_DIR=${TREEGATE_CARGO_DIR}" CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_DEBUG=false)

# The command runs on the host. Without optimisation it is built in less than half the time.
add_executable(treegate::command IMPORTED GLOBAL)
set(command "${TREEGATE_COMMAND}")
if(NOT command)
  set(name treegate)
  if(CMAKE_HOST_WIN32)
    set(name treegate.exe)
  endif()
  set(command "${PROJECT_BINARY_DIR}/bin/${name}")
  add_custom_target(treegate_command
    COMMAND "${CMAKE_COMMAND}" -E env ${environment} "${TREEGATE_CARGO}" build --quiet --locked
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${TREEGATE_CARGO_DIR}/debug/${name}" "${command}"
    BYPRODUCTS "${command}"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    COMMENT "Building the treegate command"
    VERBATIM)
  add_dependencies(treegate::command treegate_command)
endif()
set_target_properties(treegate::command PROPERTIES IMPORTED_LOCATION "${command}")

if(CMAKE_CROSSCOMPILING OR TREEGATE_TARGET OR CMAKE_OSX_ARCHITECTURES)
  treegate_rust_target(target)
else()
  execute_process(COMMAND rustc --print host-tuple
    OUTPUT_VARIABLE target OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endif()
message(STATUS "treegate: the Rust target is ${target}")

if(target MATCHES "-none-")
  set(features "${TREEGATE_FEATURES}")
  set(system_libraries "")
elseif(target MATCHES "-msvc$")
  message(FATAL_ERROR "treegate's CMake build does not support MSVC; docs/c-api.md has another way.")
elseif(target MATCHES "-windows-")
  set(features std)
  set(system_libraries ntdll userenv ws2_32 dbghelp)
else()
  set(features std)
  set(system_libraries pthread ${CMAKE_DL_LIBS} m)
endif()

set(library "${PROJECT_BINARY_DIR}/lib/libtreegate.a")
set(include "${PROJECT_BINARY_DIR}/include")
set(compiler "${CMAKE_C_COMPILER} ${CMAKE_C_COMPILER_ARG1}")
if(APPLE AND CMAKE_OSX_ARCHITECTURES)
  string(APPEND compiler " -arch ${CMAKE_OSX_ARCHITECTURES}")
endif()
file(MAKE_DIRECTORY "${include}")
add_custom_target(treegate_library ALL
  COMMAND "${CMAKE_COMMAND}" -E env ${environment} "PROFILE=${TREEGATE_PROFILE}"
          "AR=${CMAKE_AR}" "CC=${compiler}" "OBJCOPY=${CMAKE_OBJCOPY}"
          "${CMAKE_COMMAND}" "-DRUST_TARGET=${target}" "-DFEATURES=${features}" "-DDECODERS=${TREEGATE_DECODERS}"
          "-DSCHEMA_HEADERS=$<TARGET_PROPERTY:treegate_library,TREEGATE_SCHEMA_HEADERS>"
          "-DLIBRARY=${library}" "-DINCLUDE=${include}" -P packaging/build-library.cmake
  BYPRODUCTS "${library}" "${include}/treegate.h" "${include}/treegate.hpp"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building the treegate library"
  VERBATIM)

add_library(treegate::headers INTERFACE IMPORTED GLOBAL)
target_include_directories(treegate::headers INTERFACE "${include}")
add_dependencies(treegate::headers treegate_library)

add_library(treegate::static STATIC IMPORTED GLOBAL)
set_target_properties(treegate::static PROPERTIES IMPORTED_LOCATION "${library}")
target_link_libraries(treegate::static INTERFACE treegate::headers ${system_libraries})
add_dependencies(treegate::static treegate_library)

cmake_policy(VERSION 3.20)

# treegate_add_schema(<target> <schema> NAME <name> [OPTIONS <flag>...])
#
# Lets <target> include "<name>.h", which holds <name>_image and <NAME>_MEMORY(depth). It is written
# at build time, and again when the schema or any file that it includes changes. OPTIONS go to
# `treegate compile`; with --struct or --typed among them, the header also has types and <name>_layout.
function(treegate_add_schema target schema)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" NAME OPTIONS)
  if(NOT arg_NAME OR arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "usage: treegate_add_schema(<target> <schema> NAME <name> [OPTIONS <flag>...])")
  endif()
  get_filename_component(schema "${schema}" ABSOLUTE)
  set(directory "${CMAKE_CURRENT_BINARY_DIR}/treegate/${target}")
  set(header "${directory}/${arg_NAME}.h")
  file(MAKE_DIRECTORY "${directory}")
  add_custom_command(
    OUTPUT "${header}"
    COMMAND treegate::command compile "${schema}" ${arg_OPTIONS}
            --name "${arg_NAME}" -o "${header}" --depfile "${header}.d"
    DEPENDS "${schema}" treegate::command
    DEPFILE "${header}.d"
    COMMENT "Compiling the schema ${arg_NAME}"
    VERBATIM)
  set(step "treegate_schema.${target}.${arg_NAME}")
  add_custom_target(${step} DEPENDS "${header}")
  add_dependencies(${step} treegate::command)
  add_dependencies(${target} ${step})
  target_include_directories(${target} PRIVATE "${directory}")

  # A library that is built from source takes its features from the headers.
  if(TARGET treegate_library)
    add_dependencies(treegate_library ${step})
    set_property(TARGET treegate_library APPEND PROPERTY TREEGATE_SCHEMA_HEADERS "${header}")
  endif()
endfunction()

cmake_policy(VERSION 3.20)

# Sets <result> to the macros that the C compiler predefines under this directory's flags.
function(_treegate_compiler_macros result)
  string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
  separate_arguments(flags NATIVE_COMMAND "${CMAKE_C_COMPILER_ARG1} ${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${type}}")
  get_directory_property(options COMPILE_OPTIONS)
  list(FILTER options INCLUDE REGEX "^(-m|--target=)[^>]*$")
  if(CMAKE_C_COMPILER_TARGET AND CMAKE_C_COMPILE_OPTIONS_TARGET)
    list(APPEND options "${CMAKE_C_COMPILE_OPTIONS_TARGET}${CMAKE_C_COMPILER_TARGET}")
  endif()
  foreach(architecture IN LISTS CMAKE_OSX_ARCHITECTURES)
    list(APPEND options -arch ${architecture})
  endforeach()
  set(empty "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/treegate-empty.c")
  file(WRITE "${empty}" "")
  execute_process(COMMAND "${CMAKE_C_COMPILER}" ${flags} ${options} -dM -E "${empty}"
    OUTPUT_VARIABLE text ERROR_QUIET)
  string(REGEX MATCHALL "#define [A-Za-z0-9_]+" macros "${text}")
  list(TRANSFORM macros REPLACE "#define " "")
  set(${result} "${macros}" PARENT_SCOPE)
endfunction()

# Sets <result> to TREEGATE_TARGET, or else to the Rust target that suits the C compiler and its flags.
function(treegate_rust_target result)
  if(TREEGATE_TARGET)
    set(${result} "${TREEGATE_TARGET}" PARENT_SCOPE)
    return()
  endif()
  # The first target whose macros are all defined, but for those after a `!`.
  set(rules
    "x86_64-unknown-linux-gnu __linux__ __x86_64__"
    "aarch64-unknown-linux-gnu __linux__ __AARCH64EL__"
    "armv7-unknown-linux-gnueabihf __linux__ __ARM_ARCH_7A__ __ARM_PCS_VFP"
    "x86_64-apple-darwin __APPLE__ __x86_64__"
    "aarch64-apple-darwin __APPLE__ __aarch64__"
    "x86_64-pc-windows-gnu __MINGW64__ __x86_64__"
    "thumbv6m-none-eabi __ARMEL__ __ARM_ARCH_6M__"
    "thumbv6m-none-eabi __ARMEL__ __ARM_ARCH_8M_BASE__"
    "thumbv7em-none-eabihf __ARMEL__ __ARM_ARCH_7EM__ __ARM_PCS_VFP"
    "thumbv8m.main-none-eabihf __ARMEL__ __ARM_ARCH_8M_MAIN__ __ARM_PCS_VFP"
    "thumbv8m.main-none-eabihf __ARMEL__ __ARM_ARCH_8_1M_MAIN__ __ARM_PCS_VFP"
    "thumbv7m-none-eabi __ARMEL__ __ARM_ARCH_7M__"
    "thumbv7m-none-eabi __ARMEL__ __ARM_ARCH_7EM__"
    "thumbv7m-none-eabi __ARMEL__ __ARM_ARCH_8M_MAIN__"
    "thumbv7m-none-eabi __ARMEL__ __ARM_ARCH_8_1M_MAIN__"
    "riscv32imafc-unknown-none-elf __riscv_float_abi_single __riscv_mul __riscv_atomic __riscv_compressed !__LP64__"
    "riscv32imc-unknown-none-elf __riscv_float_abi_soft __riscv_mul __riscv_compressed !__LP64__ !__riscv_32e")
  _treegate_compiler_macros(macros)
  foreach(rule IN LISTS rules)
    string(REPLACE " " ";" rule "${rule}")
    list(POP_FRONT rule target)
    foreach(condition IN LISTS rule)
      string(REPLACE "!" "" macro "${condition}")
      if((macro IN_LIST macros AND NOT macro STREQUAL condition)
         OR (NOT macro IN_LIST macros AND macro STREQUAL condition))
        set(target "")
      endif()
    endforeach()
    if(target)
      set(${result} "${target}" PARENT_SCOPE)
      return()
    endif()
  endforeach()
  message(FATAL_ERROR "treegate knows no Rust target for ${CMAKE_C_COMPILER} with the flags "
    "`${CMAKE_C_FLAGS}`. Put the CPU's flags in CMAKE_C_FLAGS, or set TREEGATE_TARGET.")
endfunction()

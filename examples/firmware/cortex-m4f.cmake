# A toolchain file for QEMU's mps2-an386. It has nothing that is particular to treegate.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR arm)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_C_FLAGS_INIT "-mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 -mfloat-abi=hard -Os")
set(CMAKE_EXE_LINKER_FLAGS_INIT
  "-nostartfiles -specs=nano.specs -Wl,--gc-sections,-z,noexecstack -T \"${CMAKE_CURRENT_LIST_DIR}/board.ld\"")

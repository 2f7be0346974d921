# cmake -B build --toolchain cortex-m4f.cmake && cmake --build build
cmake_minimum_required(VERSION 3.21)
project(firmware C)

# With a kit: find_package(treegate 0.1.1 REQUIRED)
add_subdirectory(../.. treegate)

add_executable(firmware main.c board.c)
target_link_libraries(firmware PRIVATE treegate::static)
treegate_add_schema(firmware ../data/readings.xsd NAME schema OPTIONS --root readings)

add_executable(settings settings.c board.c)
target_link_libraries(settings PRIVATE treegate::static)
treegate_add_schema(settings ../data/gateway/gateway.xsd NAME gateway OPTIONS --root gateway --struct)

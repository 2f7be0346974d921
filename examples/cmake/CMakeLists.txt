cmake_minimum_required(VERSION 3.20)
project(check_readings C)

find_package(treegate 0.1.1 REQUIRED)

add_executable(check check.c)
target_link_libraries(check PRIVATE treegate::static)
treegate_add_schema(check ../data/readings.xsd NAME readings OPTIONS --struct --each reading)

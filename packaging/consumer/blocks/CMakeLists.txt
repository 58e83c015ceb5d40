# A project of its own, since it needs another compiler.
cmake_minimum_required(VERSION 3.13)
project(blocks CXX)

find_package(libtm 1.0 REQUIRED COMPONENTS clang)
add_executable(blocks blocks.cpp)
target_link_libraries(blocks PRIVATE libtm::clang)

cmake_minimum_required(VERSION 3.13)
project(consumer C)

find_package(libtm 2 QUIET)
if(libtm_FOUND)
  message(FATAL_ERROR "libtm ${libtm_VERSION} passed for version 2")
endif()
find_package(libtm 1.0 REQUIRED)

foreach(interface tm stamp tinystm static)
  string(TOUPPER ${interface} macro)
  add_executable(${interface} consumer.c)
  target_compile_definitions(${interface} PRIVATE ${macro})
  target_link_libraries(${interface} PRIVATE libtm::${interface} ${CMAKE_DL_LIBS})
endforeach()

add_library(module MODULE consumer.c)
target_link_libraries(module PRIVATE libtm::plugin ${CMAKE_DL_LIBS})

# Only there is C++ enabled, so the targets above also show that C alone still works.
add_subdirectory(cxx)
add_subdirectory(bindings)

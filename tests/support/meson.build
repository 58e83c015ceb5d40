# Threads, handshakes, child processes, scaling, and the engines' traits. Needs no test framework.
test_support_lib = static_library(
  'test-support', 'child.c', 'handshake.c', 'process.c', 'threads.c', 'traits.c',
  dependencies: tm_dep,
)
test_support_dep = declare_dependency(
  link_with: test_support_lib,
  include_directories: include_directories('..'),
  dependencies: tm_dep,
)

# The above, plus the TEST macros of suite.h and a main() that runs them with Check.
if check_dep.found()
  check_suite_lib = static_library(
    'check-suite', 'suite.c',
    dependencies: [test_support_dep, check_dep],
  )
  check_suite_dep = declare_dependency(
    link_with: check_suite_lib,
    dependencies: [test_support_dep, check_dep],
  )
else
  check_suite_dep = check_dep
endif

# <tm/tm.hpp>, once for each engine.
if not check_dep.found()
  subdir_done()
endif

cpp_tests = executable(
  'cpp-tests', 'calls.cpp', 'unwinding.cpp', 'vars.cpp',
  dependencies: check_suite_dep,
  override_options: ['cpp_std=c++17'],
)

foreach engine : tm_engines
  test('cpp-' + engine, cpp_tests, env: {'TM_ALGO': engine}, suite: 'cpp', timeout: 1200)
endforeach

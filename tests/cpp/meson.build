refusing_compilers = []
foreach name : ['gcc', 'clang']
  compiler = find_program(name, required: false)
  if compiler.found()
    refusing_compilers += compiler.full_path()
  endif
endforeach
refusals_python = find_program('python3', required: false)
if refusals_python.found() and not meson.is_cross_build()
  test('refusals', refusals_python,
       args: [files('test_refusals.py', 'refusals.c'), meson.project_source_root() / 'include',
              refusing_compilers],
       suite: 'cpp', timeout: 300)
  test('mistakes', refusals_python,
       args: [files('test_mistakes.py', 'mistakes.cpp'), meson.project_source_root() / 'include',
              refusing_compilers],
       suite: 'cpp', timeout: 300)
endif

# <tm/tm.hpp>, once for each engine.
if not check_dep.found()
  subdir_done()
endif

cpp_tests = executable(
  'cpp-tests', 'assignments.cpp', 'calls.cpp', 'lifetimes.cpp',
  'sites.cpp', 'unwinding.cpp', 'vars.cpp',
  dependencies: check_suite_dep,
  override_options: ['cpp_std=c++17'],
)

foreach engine : tm_engines
  test('cpp-' + engine, cpp_tests, env: {'TM_ALGO': engine}, suite: 'cpp', timeout: 1200)
endforeach

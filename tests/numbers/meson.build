if not check_dep.found()
  subdir_done()
endif

number_tests = executable(
  'number-tests', 'complex.c', 'exact.c', 'nan.c', 'rows.cpp', 'templates.cpp', 'types.c', 'types.cpp',
  dependencies: [check_suite_dep, cc.find_library('m', required: false)],
  override_options: ['cpp_std=c++17'],
)

foreach name, settings : every_way_to_run
  test('numbers-' + name, number_tests, env: settings, suite: 'numbers', timeout: 600)
endforeach

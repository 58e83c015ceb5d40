if not check_dep.found()
  subdir_done()
endif

waiting_tests = executable(
  'waiting-tests', 'alternatives.cpp', 'commit_order.cpp', 'crossings.c', 'groups.c',
  'misuse.c', 'starting.c', 'waking.c',
  dependencies: check_suite_dep,
  override_options: ['cpp_std=c++17'],
)

foreach name, settings : every_way_to_run
  test('waiting-' + name, waiting_tests, env: settings, suite: 'waiting', timeout: 600)
endforeach
test('waiting-tml', waiting_tests, depends: plugins, suite: 'waiting', timeout: 600,
     env: {'LD_PRELOAD': plugins[1].full_path(), 'TM_ALGO': 'tml', 'CK_RUN_CASE': 'waking',
           'ASAN_OPTIONS': 'verify_asan_link_order=0'})

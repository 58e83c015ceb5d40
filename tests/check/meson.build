if get_option('programs') and not meson.is_cross_build()
  foreach name, run : example_runs
    test('check-' + name, find_program('is-clean'), args: run, suite: 'check', timeout: 300)
  endforeach
endif

foreach level : ['0', '2']
  program = executable('check-noexcept-O' + level, 'noexcept.cpp',
                       dependencies: [tm_dep, threads_dep],
                       override_options: ['optimization=' + level])
  foreach engine : ['auto', 'swiss', 'dstm', 'mvcc']
    # The recovery skips destructors.
    test('check-noexcept-O@0@-@1@'.format(level, engine), program, suite: 'check',
         env: ['TM_CHECK=1', 'TM_ALGO=' + engine, 'ASAN_OPTIONS=detect_leaks=0'])
  endforeach
endforeach

# A sanitizer brings its own malloc.
if get_option('b_sanitize') == 'none'
  foreach name, flags : {'own-malloc': ['-DOWN_MALLOC'], 'no-pie': ['-fno-pie']}
    program = executable('check-' + name, 'linking.c', c_args: flags + ['-fno-builtin'],
                         link_args: name == 'no-pie' ? ['-no-pie'] : [],
                         include_directories: public_includes, link_with: libtm,
                         dependencies: threads_dep)
    test('check-' + name, program, env: ['TM_CHECK=1'], suite: 'check')
  endforeach
endif

if not check_dep.found()
  subdir_done()
endif

# -fno-builtin, so that the mistakes are not optimised away.
check_tests = executable('check-tests', 'mistakes.cpp', cpp_args: '-fno-builtin',
                         dependencies: check_suite_dep, override_options: ['optimization=1'])
foreach way : ['auto', 'auto-random', 'swiss', 'tpo', 'dstm', 'htm-sim']
  test('check-' + way, check_tests, env: every_way_to_run[way], suite: 'check', timeout: 300)
endforeach

# scripts/checks/sanitized-clients builds it in earnest; this is for the warnings and the lint.
executable('racing-client', 'racing_client.c', dependencies: test_support_dep)

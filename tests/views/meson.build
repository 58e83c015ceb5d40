if get_option('b_sanitize') == 'none' and not meson.is_cross_build()
  foreach sanitizer : ['thread', 'address']
    flag = '-fsanitize=' + sanitizer
    if not cc.links('int main(void) { return 0; }', args: flag, name: flag)
      continue
    endif
    # Without jemalloc, which would hide the sanitizer's malloc.
    program = executable('views-' + sanitizer, 'sanitized.c', c_args: flag, link_args: flag,
                         include_directories: public_includes, link_with: libtm,
                         dependencies: threads_dep)
    foreach setting : ['TM_CHECK=0', 'TM_CHECK=1', 'TM_ALGO=tpo']
      test('views-@0@-@1@'.format(sanitizer, setting), program, suite: 'views',
           env: [setting, 'TSAN_OPTIONS=atexit_sleep_ms=0'])
    endforeach
  endforeach
  if openmp_dep.found()
    test('views-openmp', executable('views-openmp', 'openmp.c', dependencies: [tm_dep, openmp_dep]),
         suite: 'views')
  endif
endif

if not check_dep.found()
  subdir_done()
endif

view_tests = executable(
  'view-tests', 'memory.c', 'misuse.c', 'operators.c', 'ranges.cpp', 'threads.c',
  dependencies: [check_suite_dep, cc.find_library('m', required: false)],
)

test('views', view_tests, suite: 'views', timeout: 600)
foreach name, settings : every_way_to_run + {'checked': ['TM_CHECK=1']}
  test('views-threads-' + name, view_tests, env: settings + ['CK_RUN_CASE=threads'],
       suite: 'views', timeout: 600)
endforeach

tsan = ['-fsanitize=thread']
if (get_option('b_sanitize') == 'none' and not meson.is_cross_build()
    and cc.links('int main(void) { return 0; }', args: tsan, name: 'ThreadSanitizer'))
  # Without jemalloc, which would hide the sanitizer's malloc.
  sanitized_merge = executable('sanitized-merge', 'sanitized_merge.c', c_args: tsan, link_args: tsan,
                               include_directories: public_includes, link_with: libtm,
                               dependencies: threads_dep)
  foreach setting : ['TM_CHECK=0', 'TM_CHECK=1', 'TM_RECORD=' + meson.current_build_dir() / 'merge.log']
    test('sanitized-merge-' + setting.split('/')[0], sanitized_merge, suite: 'split',
         env: [setting, 'TSAN_OPTIONS=atexit_sleep_ms=0'])
  endforeach
endif

if not check_dep.found()
  subdir_done()
endif

split_tests = executable(
  'split-tests', 'crossings.c', 'exact.c', 'first_uses.c', 'guard.cpp', 'loops.c', 'many.c',
  'memory.c', 'misuse.c', 'objects.c', 'repeatable.c', 'rows.c', 'semantics.c', 'sums.c',
  '../conformance/scalars.c',
  c_args: ['-ffp-contract=off',
           '-DVERSION_1_LOG="@0@"'.format(meson.current_source_dir() / 'version-1.log')],
  dependencies: [check_suite_dep, cc.find_library('m', required: false)],
  override_options: ['cpp_std=c++17'],
)

foreach name, settings : every_way_to_run
  test('split-' + name, split_tests, env: settings, suite: 'split', timeout: 600)
endforeach

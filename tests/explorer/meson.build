# The explorer takes the place of ThreadSanitizer's runtime, and of malloc.
if get_option('b_sanitize') != 'none' or meson.is_cross_build()
  subdir_done()
endif

modelled = [
  'order/thread_names.cpp', 'sync/fence.cpp', 'machine/pages.cpp', 'platform/time.cpp',
  'cpu/stacks.cpp', 'sync/wait.cpp',
]
# A real hardware transaction cannot span a switch between fibers.
modelled += ['htm/none.cpp', 'htm/power8.cpp', 'htm/tsx.cpp']
explored_sources = files(
  '../../src/platform/htm/none.cpp',
  'model/entry_points.cpp', 'model/libc.cpp', 'model/platform.cpp', 'model/script.cpp',
)
foreach source : tm_sources
  if fs.name(fs.parent(source)) / fs.name(source) not in modelled
    explored_sources += source
  endif
endforeach
explored_sources += run_command(
  'sh', '-c', 'cd "$0" && LC_ALL=C ls programs/*.cpp', meson.current_source_dir(),
  check: true,
).stdout().split()

# seeded_faults.py links its own copies with the same -Bsymbolic.
explored_library = shared_module(
  'explored', explored_sources,
  cpp_args: tm_cpp_args + [
    '-fsanitize=thread', '-g1',
    '-Wno-unused-command-line-argument',  # for clang-tidy, which is given GCC's --param
    '-include', 'model/fences.hpp',
  ] + cxx.get_supported_arguments('-Wno-tsan', '--param=tsan-instrument-func-entry-exit=0'),
  cpp_pch: '../../src/platform/precompiled/standard.hpp',
  c_args: tm_c_args,
  link_args: '-Wl,-Bsymbolic',
  include_directories: internal_includes,
  dependencies: tm_private_deps,
  gnu_symbol_visibility: 'inlineshidden',
  override_options: ['optimization=1', 'debug=false'],
)

explore = executable(
  'explore',
  'runner/accesses.cpp', 'runner/checker.cpp', 'runner/exhaustive.cpp', 'runner/fibers.cpp',
  'runner/heap.cpp', 'runner/history.cpp', 'runner/library.cpp', 'runner/main.cpp',
  'runner/options.cpp', 'runner/randomized.cpp', 'runner/scheduler.cpp', 'runner/session.cpp',
  'runner/trace.cpp', 'runner/weak_memory.cpp',
  cpp_args: [
    '-DEXPLORED_LIBRARY="' + explored_library.full_path() + '"',
    '-DENGINES="' + ' '.join(tm_engines) + '"',
    '-fno-exceptions',
  ],
  include_directories: internal_includes,
  dependencies: dl_dep,
  export_dynamic: true,
  link_depends: explored_library,
  override_options: ['optimization=2', 'debug=false'],
)

# A seeded selection; scripts/soak goes deeper.
foreach engine : tm_engines
  foreach name, options : {
    'exhaustive': ['--settings', '', '--memory', 'sc,weak', '--bound', '1', '--random', '0'],
    'random': ['--most', '0', '--random', '5'],
  }
    test(f'explore-@name@-@engine@', explore, args: ['--engine', engine] + options,
         suite: 'explorer', timeout: 1200)
  endforeach
endforeach

checker_test = executable(
  'checker-test', 'checker_test.cpp',
  objects: explore.extract_objects('runner/checker.cpp'),
  override_options: ['optimization=0', 'debug=false'],
)
test('history-checker', checker_test, suite: 'explorer')

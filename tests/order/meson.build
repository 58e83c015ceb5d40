test(
  'fuzz-readers',
  executable('fuzz-readers', 'fuzz.cpp', 'fuzz_driver.c',
             link_with: trace_parsers, include_directories: trace_includes,
             dependencies: test_support_dep),
  args: files('version-1.log', 'version-1.trace'), suite: 'order', timeout: 300,
)

order_python = find_program('python3', required: false)
if order_python.found() and not meson.is_cross_build()
  capture = executable('capture', 'capture.c', dependencies: tm_dep)
  test('tm-trace', order_python, args: files('test_trace.py'), depends: [tm_trace, capture],
       env: {'TM_TRACE': tm_trace.full_path(), 'CAPTURE': capture.full_path(),
             'ENGINES': ' '.join(tm_engines)},
       suite: 'order', timeout: 600)
endif

if not check_dep.found()
  subdir_done()
endif

order_tests = executable(
  'order', 'declarations.c', 'loop_endings.cpp', 'loop_methods.c', 'loop_rounding.c',
  'loop_rounds.cpp', 'loops.c', 'loops_cpp.cpp', 'promotion.c', 'replay.c', 'round.c', 'stalls.c',
  c_args: '-ffp-contract=off',
  dependencies: [check_suite_dep, cc.find_library('m', required: false)],
  override_options: ['cpp_std=c++17'],
)

order_runs = {'tpo-only': {'TM_ALGO': 'tpo', 'CK_INCLUDE_TAGS': 'tpo'}}
foreach engine : tm_engines
  order_runs += {
    'round-' + engine: {'TM_ALGO': engine, 'CK_INCLUDE_TAGS': 'round',
                        'TM_SEQUENCER': engine in ['tpo', 'destm'] ? 'auto' : 'round-robin'},
    'loops-and-replay-' + engine: {'TM_ALGO': engine, 'CK_INCLUDE_TAGS': 'loops replay'},
  }
endforeach
foreach method : ['random', 'in-order', 'rounds', 'transactions']
  order_runs += {
    'loops-' + method: {'TM_ALGO': 'auto', 'TM_LOOP_METHOD': method,
                        'CK_INCLUDE_TAGS': method == 'rounds' ? 'loops rounds' : 'loops'},
  }
endforeach
foreach name, settings : order_runs
  test(name, order_tests, env: settings, workdir: meson.current_source_dir(),
       suite: 'order', timeout: 1200)
endforeach

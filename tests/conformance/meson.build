# One program, run once for each engine. TM_ALGO or a preloaded engine library chooses the engine.
conformance = disabler()
if not check_dep.found()
  warning('Check is not installed, so the conformance suite is not built')
  subdir_done()
endif

conformance = executable(
  'conformance',
  'accesses.c', 'allocation.c', 'callbacks.c', 'conflict_table.c', 'contention.c', 'cpp_client.cpp',
  'dead_frames.c', 'disjoint_data.c', 'footprint.c', 'inlined_locals.c', 'irrevocability.c',
  'left_open.c', 'lifecycle.c', 'macros.c', 'misuse.c',
  'modes.c', 'order.c', 'privatization.c', 'random_programs.c', 'reclamation.c', 'reductions.c',
  'reports.c', 'rollback.c', 'scalars.c', 'settings.c', 'stale_reads.c', 'stamp.c',
  'write_back.c',
  dependencies: [check_suite_dep, tm_stamp_dep],
  override_options: ['c_std=c11', 'cpp_std=c++17'],
)

foreach engine : tm_engines
  test('conformance-' + engine, conformance,
       env: {'TM_ALGO': engine}, suite: 'conformance', timeout: 1200)
endforeach

# On auto these tests can only offer an interleaving. In a speculative mode they force it.
foreach mode : ['eager', 'redux-ts', 'norec']
  test('interleavings-auto-' + mode, conformance, suite: 'conformance', timeout: 1200,
       env: {'TM_ALGO': 'auto', 'TM_AUTO_MODE': mode, 'LIBTM_TEST_KEEP_MODE': '1',
             'CK_INCLUDE_TAGS': 'interleavings privatization'})
endforeach

dlopen_client = executable(
  'dlopen-client', 'dlopen_client.c',
  dependencies: [tm_dep.partial_dependency(includes: true), dependency('dl')],
)
test('dlopen', dlopen_client, args: libtm, suite: 'conformance', timeout: 300)

# Linked against the system's libitm alone, so that one binary measures both runtimes.
if not gnu_tm_dep.found()
  subdir_done()
endif

itm_bench = executable(
  'itm-bench', 'bank.c', 'chains.c', 'main.c', 'tree.c',
  include_directories: bench_includes,
  dependencies: gnu_tm_dep,
)

foreach workload : ['list', 'hashset', 'tree', 'bank']
  test('itm-bench-' + workload, itm_bench,
       args: [workload, '4', '20000'],
       env: {'LD_PRELOAD': libitm.full_path()},
       depends: libitm, suite: 'itm', timeout: 300)
endforeach

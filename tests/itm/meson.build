# Programs linked against the system's libitm, and run on ours.
if not gnu_tm_dep.found() or not check_dep.found()
  subdir_done()
endif

itm_modules = {}
foreach name, source : {'c': 'module.c', 'cpp': 'module.cpp'}
  itm_modules += {name: shared_module('itm-module-' + name, source, dependencies: gnu_tm_dep)}
endforeach

# Without -fgnu-tm, which would replace the library's clones of the operators with its own.
counting_new = static_library('counting-new', 'counting_new.cpp')

itm_sources = {
  'c': ['behind_barriers.c', 'blocks.c',
        'clones.c', 'concurrency.c', 'data.c', 'native.c', 'services.c'],
  'cpp': ['exceptions.cpp', 'objects.cpp', 'single_runs.cpp'],
}
# Any engine that does not write in place changes to eager at the first transaction. One of each
# family stands for them: one that buffers writes, one that keeps an order, and one in hardware.
itm_engines = ['auto', 'eager', '2pl', 'epoch', 'lock', 'swiss', 'tpo', 'htm-sim']
foreach language, sources : itm_sources
  foreach level : ['0', '2']
    name = 'itm-@0@-O@1@'.format(language, level)
    program = executable(
      name, sources,
      link_with: language == 'cpp' ? counting_new : [],
      dependencies: [check_suite_dep, gnu_tm_dep, dl_dep],
      override_options: ['optimization=' + level, 'cpp_std=gnu++17', 'debug=false'],
    )
    foreach engine : itm_engines
      test(
        name + '-' + engine, program,
        env: {
          'TM_ALGO': engine,
          'LD_LIBRARY_PATH': libitm_dir,
          'C_MODULE': itm_modules['c'].full_path(),
          'CPP_MODULE': itm_modules['cpp'].full_path(),
        },
        depends: [libitm, itm_modules['c'], itm_modules['cpp']],
        suite: 'itm',
        timeout: 1200,
      )
    endforeach
  endforeach
endforeach

test(
  'itm-failed-begin',
  executable('itm-failed-begin', 'failed_begin.cpp', dependencies: [check_suite_dep, gnu_tm_dep],
             override_options: ['cpp_std=gnu++17']),
  env: {'TM_ALGO': '2pl', 'LD_LIBRARY_PATH': libitm_dir}, depends: libitm, suite: 'itm',
)

test('itm-exports', find_program('exports'), args: [libitm, cc.cmd_array()], suite: 'itm')

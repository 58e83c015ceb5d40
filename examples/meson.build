# Each example checks its own result and exits with 1 if it is wrong.
example_runs = {}
foreach name, arguments : {'bank': [], 'histogram': files('../LICENSE'), 'ordered-loop': []}
  program = executable(name, name + '.c', dependencies: tm_dep)
  example_runs += {name: [program, arguments]}
  foreach engine : tm_engines
    test(name + '-' + engine, program,
         args: arguments, env: {'TM_ALGO': engine}, suite: 'examples', timeout: 300)
  endforeach
endforeach


foreach name : openmp_dep.found() ? ['forces', 'pagerank'] : []
  program = executable(name, name + '.c',
                       dependencies: [tm_dep, openmp_dep, cc.find_library('m', required: false)])
  example_runs += {name: [program]}
  foreach engine : ['auto', 'swiss']
    test(name + '-' + engine, program, env: {'TM_ALGO': engine}, suite: 'examples', timeout: 300)
  endforeach
endforeach

persistent_tree = executable('persistent-tree', 'persistent-tree.cpp', dependencies: tm_dep)
foreach engine : ['auto', 'swiss']
  test('persistent-tree-' + engine, persistent_tree, env: {'TM_ALGO': engine}, suite: 'examples')
endforeach

test('inventory-alone', executable('inventory-alone', 'inventory.cpp', dependencies: tm_dep),
     suite: 'examples')
if has_clang_plugin
  inventory = custom_target(
    input: 'inventory.cpp',
    output: 'inventory',
    depfile: 'inventory.d',
    command: [wrappers['tm-c++'], '-O2', '-MD', '-MF', '@DEPFILE@', '@INPUT@', '-o', '@OUTPUT@'],
    depends: wrapper_needs,
    build_by_default: true,
  )
  foreach engine : ['auto', 'eager', 'redux-ts']
    test('inventory-' + engine, find_program('env'), args: inventory.full_path(),
         env: {'TM_ALGO': engine}, depends: inventory, suite: 'examples', timeout: 300)
  endforeach
endif

subdir('kv-server')
subdir('replay')
subdir('sum')
subdir('engine-tml')
subdir('itm')

example_runs += {'persistent-tree': [persistent_tree], 'sum': [sum_example]}

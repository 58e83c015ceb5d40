fs = import('fs')

check_dep = dependency('check', required: false)
cmocka_dep = dependency('cmocka', required: false)

if meson.is_cross_build() and not check_dep.found()
  subdir('cross-check')
endif

subdir('support')

# For features that cross everything else: each engine, each mode of auto, and what changes a commit.
every_way_to_run = {
  'privatizing': ['TM_PRIVATIZATION=1'],
  'profiled': ['TM_PROFILE=1', 'TM_STATS_FILE=/dev/null'],
}
foreach engine : tm_engines
  every_way_to_run += {engine: ['TM_ALGO=' + engine]}
endforeach
foreach mode : ['random', 'serial', 'lock', 'eager', 'redux-ts', 'norec']
  every_way_to_run += {'auto-' + mode: ['TM_AUTO_MODE=' + mode]}
endforeach
foreach folder : [
  'unit', 'conformance', 'tools', 'bench', 'cpp', 'tinystm', 'itm', 'plugin', 'explorer', 'faults',
  'htm', 'barrier', 'order', 'lab', 'auto', 'system', 'split', 'waiting', 'values', 'ports',
  'check', 'numbers', 'views', 'generated', 'gdb', 'fortran', 'mpi', 'atomic', 'gnu-tm',
]
  subdir(folder)
endforeach

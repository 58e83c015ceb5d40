saved_frames_sources = files('cpu/saved_frames.cpp', 'sanitizers.cpp')  # a test links them alone
tm_sources += saved_frames_sources
tm_sources += files(
  'arrays.cpp', 'cleanup.c', 'cpu/float_modes.cpp', 'cpu/stacks.cpp', 'cpu/vector_unit.cpp',
  'htm/abort.cpp', 'machine/affinity.cpp', 'machine/cpu_quota.cpp', 'machine/numa.cpp',
  'machine/openmp.cpp', 'machine/pages.cpp', 'machine/sparse_memory.cpp', 'sync/crowding.cpp',
  'sync/fence.cpp', 'sync/mutex.cpp', 'sync/wait.cpp', 'text/escaping.cpp', 'text/message.cpp',
  'text/symbols.cpp', 'text/text.cpp', 'text/text_file.cpp', 'time.cpp',
)
tm_sources += files(
  'cpu/checkpoint_' + host_machine.cpu_family() + '.S',
  'machine/topology_' + (hwloc_dep.found() ? 'hwloc.cpp' : 'plain.cpp'),
)
tm_sources += files({
  'x86_64': ['htm/tsx.cpp'],
  'ppc64': ['htm/power8.cpp', 'htm/power8_instructions.S'],
}.get(host_machine.cpu_family(), ['htm/none.cpp']))

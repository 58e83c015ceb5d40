bench_includes = include_directories('.')
# Every variant of a kernel has to round alike, whatever the compiler makes of the code around it.
bench_c_args = ['-ffp-contract=off']
# A short loop that straddles two cache lines can take half as long again, by luck of the link.
bench_c_args += cc.get_supported_arguments('-falign-loops=64')

workload_deps = [openmp_dep, tm_dep, dependency('threads'), cc.find_library('m', required: false)]

workload_sources = files(
  'harness/loop.c',
  'harness/main.c',
  'harness/measure.c',
  'harness/options.c',
  'harness/output.c',
  'harness/registry.c',
  'harness/services.c',
  'reductions/backprojection.c',
  'reductions/dose.c',
  'reductions/eigenbench.c',
  'reductions/euler.c',
  'reductions/fluid.c',
  'reductions/legendre.c',
  'reductions/md2.c',
  'reductions/mesh.c',
  'reductions/rxasrw.c',
  'reductions/spectrum.c',
  'reductions/twolf.c',
  'reductions/wormbench.c',
  'structures/bank.c',
  'structures/hashset.c',
  'structures/list.c',
  'structures/objectgraph.c',
  'structures/rbtree.c',
  'barriers/colouring.c',
  'barriers/imbalance.c',
  'barriers/livermore.c',
  'barriers/stages.c',
  'loops/carried.c',
  'loops/h264ref.c',
  'loops/hmmer.c',
  'loops/mcf.c',
  'loops/milc.c',
  'loops/readwrite.c',
  'loops/sphinx3.c',
)

subdir('cliffs')
subdir('blocks')
subdir('containers')
subdir('itm')
subdir('latency')

# As STAMP's own programs are, these are compiled twice: on libtm's <stm.h>, and on a plain one.
stamp_workloads = []
foreach name, stm : {
  'stm': tm_stamp_dep,
  'plain': declare_dependency(include_directories: 'stamp/plain'),
}
  stamp_workloads += static_library(
    'stamp-workloads-' + name,
    'stamp/kmeans.c',
    'stamp/labyrinth.c',
    'stamp/vacation.c',
    c_args: bench_c_args,
    include_directories: bench_includes,
    dependencies: stm,
  )
endforeach

tm_workload = executable(
  'tm-workload', workload_sources,
  c_args: [bench_c_args, version_define],
  include_directories: bench_includes,
  link_whole: stamp_workloads,
  dependencies: workload_deps,
  install: true,
  install_rpath: '$ORIGIN/..' / get_option('libdir'),
)

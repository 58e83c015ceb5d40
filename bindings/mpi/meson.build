# MPI's old C++ interface would need a library of its own.
mpi_compile_args = ['-DOMPI_SKIP_MPICXX', '-DMPICH_SKIP_MPICXX']

mpi_dep = dependency('mpi', language: 'c', required: binding_options['mpi'])
has_mpi = mpi_dep.found()
if not has_mpi
  subdir_done()
endif

libtm_mpi = shared_library(
  'tm-mpi', 'merge_all.cpp',
  cpp_args: mpi_compile_args,
  include_directories: internal_includes,
  dependencies: [mpi_dep, threads_dep],
  gnu_symbol_visibility: 'inlineshidden',
  link_with: libtm,
  link_args: '-Wl,-z,nodelete',  # MPI keeps the address of its operator
  link_language: 'c',
  version: meson.project_version(),
  soversion: '1',
  install: true,
  install_rpath: needs_rpath ? '$ORIGIN' : '',
)
install_headers('../../include/tm/mpi.h', subdir: 'tm')

tm_mpi_dep = declare_dependency(
  compile_args: mpi_compile_args,
  link_with: libtm_mpi,
  dependencies: [tm_dep, mpi_dep],
)

if get_option('programs') and builds_clients
  mpi_example = executable('mpi-example', 'example.c', dependencies: [tm_mpi_dep, openmp_dep])
endif

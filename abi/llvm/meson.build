# What code from tm-cc and tm-c++ calls. It needs no LLVM, to build or to run.
if 'blocks' in left_out
  subdir_done()
endif

libtm_llvm = shared_library(
  'tm-llvm',
  'accesses.cpp', 'allocation.cpp', 'control.cpp', 'gnu_tm.cpp', 'hashing.cpp', 'list.cpp',
  'shared_counts.cpp', 'strings.cpp', 'tree.cpp', compiler_abi_sources,
  cpp_args: tm_cpp_args,
  include_directories: internal_includes,
  dependencies: threads_dep,
  gnu_symbol_visibility: 'hidden',
  link_with: libtm,
  link_args: [
    '-Wl,--version-script=' + meson.current_source_dir() / 'llvm.map',
    '-Wl,-z,nodelete',
    '-Wl,-z,now',
    '-Wl,-Bsymbolic-functions',
  ],
  link_depends: 'llvm.map',
  link_language: 'c',
  version: meson.project_version(),
  soversion: '1',
  install: true,
  install_rpath: needs_rpath ? '$ORIGIN' : '',
)

# GCC's transactional memory ABI. It has a folder of its own, so that it replaces the system's
# libitm only for the programs that are pointed at it.
libitm = shared_library(
  'itm',
  'allocation.cpp', 'barriers.cpp', 'begin_' + host_machine.cpu_family() + '.S', 'clones.cpp',
  'cxx_runtime.cpp', 'exceptions.cpp', 'queries.cpp', 'ranges.cpp',
  'transactions.cpp', compiler_abi_sources,
  cpp_args: tm_cpp_args,
  include_directories: internal_includes,
  dependencies: [threads_dep, dl_dep],
  gnu_symbol_visibility: 'hidden',
  link_with: libtm,
  link_args: [
    '-Wl,--version-script=' + meson.current_source_dir() / 'libitm.map',
    '-Wl,-z,nodelete',
    '-Wl,-z,now',
  ],
  link_depends: 'libitm.map',
  link_language: 'c',
  soversion: '1',
  install: true,
  install_dir: get_option('libdir') / 'tm',
  install_rpath: '$ORIGIN/..',
)
libitm_dir = meson.current_build_dir()

# For programs that are linked against the system's libitm. Only GCC can build them, and not with a
# sanitizer.
gnu_tm_dep = dependency('', required: false)
if get_option('b_sanitize') == 'none' and cc.links(
  'int x; int main(void) { __transaction_atomic { x++; } }', args: '-fgnu-tm', name: '-fgnu-tm',
)
  gnu_tm_dep = declare_dependency(
    compile_args: '-fgnu-tm', link_args: '-fgnu-tm', dependencies: threads_dep,
  )
endif

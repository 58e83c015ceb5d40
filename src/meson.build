threads_dep = dependency('threads')
dl_dep = dependency('dl')
hwloc_dep = dependency('hwloc', required: get_option('hwloc'))
jemalloc_dep = dependency('jemalloc', required: get_option('jemalloc'))

# From the bottom layer up. scripts/layers checks that includes point only down.
tm_sources = []
foreach layer : [
  'platform', 'sets', 'tuning', 'contention', 'order', 'config', 'runtime', 'engines',
  'features', 'diagnostics', 'api',
]
  subdir(layer)
endforeach

# The library needs no C++ runtime: it loads faster, stays small, and links into C programs as it
# is. Unwind tables remain, so that a C++ client's exception can pass through.
tm_cpp_args = [
  '-fno-exceptions',
  '-fno-rtti',
  '-fno-threadsafe-statics',
  '-fasynchronous-unwind-tables',
  '-fno-plt',
  version_define,
]
tm_c_args = ['-fexceptions', '-fno-sanitize=thread']
if get_option('b_sanitize') == 'thread'
  # A rollback counts the calls that it leaves, and that count must not include the library's own.
  # ThreadSanitizer ignores fences, which here order only atomic accesses; GCC warns of each.
  tm_cpp_args += cxx.get_id() == 'gcc' ? ['--param=tsan-instrument-func-entry-exit=0', '-Wno-tsan'] \
                                       : ['-mllvm', '-tsan-instrument-func-entry-exit=0']
endif
internal_includes = [public_includes, include_directories('.', 'platform/precompiled')]
tm_private_deps = [threads_dep, dl_dep, hwloc_dep]

tm_objects = static_library(
  'tm-objects', tm_sources,
  c_args: tm_c_args,
  cpp_args: tm_cpp_args,
  cpp_pch: 'platform/precompiled/standard.hpp',
  include_directories: internal_includes,
  dependencies: tm_private_deps,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true,
)

# nodelete: threads that outlive a dlclose still run the library's exit hook.
tm_link_args = [
  '-Wl,--version-script=' + meson.current_source_dir() / 'libtm.map',
  '-Wl,-z,nodelete',
  '-Wl,-z,now',
  '-Wl,-Bsymbolic-functions',
]
libtm = shared_library(
  'tm',
  link_whole: tm_objects,
  link_args: tm_link_args,
  link_depends: 'libtm.map',
  link_language: 'c',
  dependencies: tm_private_deps,
  version: meson.project_version(),
  soversion: '1',
  install: true,
)

# jemalloc must be the whole process's allocator or not in use, so programs link it and the library
# does not. No symbol of its own is needed, hence --no-as-needed. Sanitizers bring their own malloc.
allocator_link_args = []
if jemalloc_dep.found() and get_option('b_sanitize') == 'none'
  allocator_link_args = [
    '-L' + jemalloc_dep.get_variable('libdir'),
    '-Wl,--push-state,--no-as-needed,-ljemalloc,--pop-state',
  ]
endif

tm_dep = declare_dependency(
  include_directories: public_includes,
  link_with: libtm,
  link_args: allocator_link_args,
  dependencies: threads_dep,
)

tm_swisstm_dep = declare_dependency(include_directories: '../include/tm/swisstm', dependencies: tm_dep)

# Those of engines/table.cpp; a test compares the two.
tm_engines = [
  'auto', 'eager', 'swiss', 'redux-ts', 'tpo', 'redux-cti', 'norec', 'tl2', '2pl', 'mvcc',
  'epoch', 'destm', 'dstm', 'fstm', 'tsx', 'power8', 'htm-sim', 'hybrid', 'lock',
]

subdir('engines/plugin')

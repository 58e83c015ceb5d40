installed_libdir = get_option('prefix') / get_option('libdir')
installed_includedir = get_option('prefix') / get_option('includedir')

# ---- Meson ----

meson.override_dependency('tm', tm_dep)
meson.override_dependency('tm-stamp', tm_stamp_dep)
meson.override_dependency('tm-swisstm', tm_swisstm_dep)
meson.override_dependency('tm-tinystm', tm_tinystm_dep)

# ---- pkg-config ----

pkgconfig = import('pkgconfig')
# glibc unwinds an exiting thread with this one, so a program on libc++ must not take LLVM's.
unwinder = '-lgcc_s'
pkgconfig.generate(
  name: 'tm',
  description: 'Transactional memory runtime',
  libraries: [
    '-L${libdir}', needs_rpath ? ['-Wl,-rpath,${libdir}'] : [], allocator_link_args, '-ltm',
    '-pthread', unwinder,
  ],
)
pkgconfig.generate(
  name: 'tm-stamp',
  description: 'STAMP\'s STM interface on libtm',
  subdirs: 'tm/stamp',
  requires: 'tm',
)
pkgconfig.generate(
  name: 'tm-swisstm',
  description: 'SwissTM\'s interface on libtm',
  subdirs: 'tm/swisstm',
  requires: 'tm',
)
pkgconfig.generate(
  name: 'tm-tinystm',
  description: 'TinySTM\'s interface on libtm',
  subdirs: 'tm/tinystm',
  libraries: ['-L${libdir}', '-ltm-tinystm'],
  requires: 'tm',
)

# ---- Fortran and MPI ----

if has_fortran
  meson.override_dependency('tm-fortran', tm_fortran_dep)
  pkgconfig.generate(
    name: 'tm-fortran',
    description: 'libtm\'s split arrays for Fortran',
    extra_cflags: '-I${libdir}' / fortran_module_dir,
    libraries: ['-L${libdir}', '-ltm-fortran'],
    requires: 'tm',
  )
endif

if has_mpi
  meson.override_dependency('tm-mpi', tm_mpi_dep)
  pkgconfig.generate(
    name: 'tm-mpi',
    description: 'libtm\'s split arrays, merged over MPI ranks',
    extra_cflags: mpi_compile_args,
    libraries: ['-L${libdir}', '-ltm-mpi', mpi_dep],
    requires: 'tm',
  )
endif

# ---- The Clang plug-in ----

# What tm-cc and tm-c++ pass, beside the paths.
clang_flags = ['-D__LIBTM_PLUGIN__', '-Rpass-missed=libtm']
if has_clang_plugin
  pkgconfig.generate(
    name: 'tm-clang',
    description: 'Concurrent atomic blocks, for Clang ${clang_version}',
    variables: {'clang_version': clang_versions[0]},
    extra_cflags: [
      '-fpass-plugin=${libdir}/tm/clang/plugin-${clang_version}.so',
      '-isystem${libdir}/tm/clang/include',
      clang_flags,
    ],
    libraries: ['-L${libdir}', '-ltm-llvm'],
    requires: 'tm',
  )
endif

# ---- Shared libraries and plug-ins ----

# Without jemalloc, whose thread-local storage is too large for dlopen.
meson.override_dependency('tm-plugin', declare_dependency(
  include_directories: public_includes,
  link_with: libtm,
  dependencies: threads_dep,
))
pkgconfig.generate(
  name: 'tm-plugin',
  description: 'Transactional memory runtime, for shared libraries and plug-ins',
  libraries: ['-L${libdir}', needs_rpath ? ['-Wl,-rpath,${libdir}'] : [], '-ltm', '-pthread', unwinder],
)

# ---- The static library ----

archive_link_args = ['-ldl']
if hwloc_dep.found()
  archive_link_args += ['-L' + hwloc_dep.get_variable('libdir'), '-lhwloc']
endif

if get_option('static')
  libtm_archive = static_library('tm', link_whole: tm_objects, install: true)
  meson.override_dependency('tm-static', declare_dependency(
    include_directories: public_includes,
    link_with: libtm_archive,
    link_args: allocator_link_args,
    dependencies: tm_private_deps,
  ))
  # -ltm would find the shared library first.
  pkgconfig.generate(
    name: 'tm-static',
    description: 'Transactional memory runtime, linked statically',
    libraries: ['-L${libdir}', allocator_link_args, '-l:libtm.a', archive_link_args, '-pthread'],
  )
endif

# ---- CMake ----

foreach file : ['libtm-config.cmake', 'libtm-config-version.cmake']
  configure_file(
    input: file + '.in',
    output: file,
    format: 'cmake@',
    configuration: {
      'VERSION': meson.project_version(),
      'MAJOR_VERSION': meson.project_version().split('.')[0],
      'LIBDIR': installed_libdir,
      'INCLUDEDIR': installed_includedir,
      'NEEDS_RPATH': needs_rpath.to_string(),
      'HAS_ARCHIVE': get_option('static').to_string(),
      'FORTRAN_MODULE_DIR': fortran_module_dir,
      'CLANG_FLAGS': ';'.join(clang_flags),
      'MPI_COMPILE_ARGS': ';'.join(mpi_compile_args),
      'ALLOCATOR_LINK_ARGS': ';'.join(allocator_link_args),
      'ARCHIVE_LINK_ARGS': ';'.join(archive_link_args),
    },
    install_dir: get_option('libdir') / 'cmake' / 'libtm',
  )
endforeach

subdir('stand-ins')

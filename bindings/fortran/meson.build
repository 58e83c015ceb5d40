fortran_module_dir = 'fortran' / 'libtm'  # under libdir, since a module suits one CPU

has_fortran = add_languages('fortran', native: false, required: binding_options['fortran'])
if has_fortran
  fc = meson.get_compiler('fortran')
  has_fortran = binding_options['fortran'].require(
    fc.get_id() == 'gcc' and fc.version().version_compare('>=12'),
    error_message: 'it needs gfortran 12 or later',
  ).allowed()
endif
if not has_fortran
  subdir_done()
endif

expand = find_program('expand_template')
fortran_sources = []
foreach name : ['libtm.f90', 'views.f90']
  fortran_sources += custom_target(
    name, input: name + '.in', output: name, command: [expand, '@INPUT@', '@OUTPUT@'],
  )
endforeach

# ISO_Fortran_binding.h is among GCC's own headers, where Clang does not look.
gcc_headers = run_command(fc.cmd_array(), '-print-file-name=include', check: true).stdout().strip()

libtm_fortran = shared_library(
  'tm-fortran', 'arrays.c', fortran_sources,
  c_args: ['-idirafter' + gcc_headers, '-fno-plt'],
  include_directories: public_includes,
  link_with: libtm,
  link_args: '-Wl,-Bsymbolic-functions',
  link_language: 'c',
  override_options: 'b_lto=false',  # it would see that the views have two declarations
  version: meson.project_version(),
  soversion: '1',
  install: true,
  install_rpath: needs_rpath ? '$ORIGIN' : '',
)

# Meson cannot install the module that it makes with the library.
fortran_module = custom_target(
  'libtm.mod', input: fortran_sources[0], output: 'libtm.mod',
  command: [fc.cmd_array(), '-fsyntax-only', '-J', '@OUTDIR@', '@INPUT@'],
  install: true,
  install_dir: get_option('libdir') / fortran_module_dir,
)

tm_fortran_dep = declare_dependency(
  sources: fortran_module,
  include_directories: include_directories('.'),
  link_with: libtm_fortran,
  dependencies: tm_dep,
)

if get_option('programs') and builds_clients
  fortran_example = executable('fortran-example', 'example.f90', fortran_args: '-fopenmp',
                               link_args: '-fopenmp', dependencies: tm_fortran_dep)
endif

project(
  'libtm', 'c', 'cpp',
  version: '1.2.0',
  license: 'MIT',
  meson_version: '>=1.0.0',
  default_options: [
    'buildtype=debugoptimized',
    'c_std=gnu11',
    'cpp_std=gnu++20',
    'warning_level=2',
  ],
)

cc = meson.get_compiler('c')
cxx = meson.get_compiler('cpp')

# A begin returns twice, and GCC then warns about locals that no transaction changes.
add_project_arguments(cc.get_supported_arguments('-Wno-clobbered'), language: ['c', 'cpp'])
add_project_arguments('-D_GNU_SOURCE', language: 'c')
if get_option('assertions')
  add_project_arguments('-DLIBTM_ASSERTIONS', language: 'cpp')
endif

# Installed programs find the library wherever the prefix is. Distributions forbid an rpath to the
# loader's own directories.
needs_rpath = get_option('prefix') != '/usr'
tool_rpath = needs_rpath ? get_option('prefix') / get_option('libdir') : ''
version_define = '-DLIBTM_VERSION="' + meson.project_version() + '"'

subdir('include')
subdir('src')
subdir('stamp-port')
subdir('abi')
subdir('compiler')
# The tools, the programs and the tests use the features.
is_complete = left_out.length() == 0
builds_clients = is_complete and not meson.is_subproject()
if get_option('programs') and builds_clients
  openmp_dep = dependency('openmp', language: 'c', required: false)
endif
subdir('bindings')
subdir('packaging')
if is_complete
  subdir('tools')
endif
subdir('docs')
if get_option('programs') and builds_clients
  subdir('examples')
  subdir('bench')
endif
if get_option('tests') and builds_clients
  subdir('tests')
endif

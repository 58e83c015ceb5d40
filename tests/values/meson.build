if not check_dep.found()
  subdir_done()
endif

value_tests = executable(
  'value-tests', 'boxed.cpp', 'concurrent.cpp', 'destruction.cpp', 'models.cpp', 'objects.c',
  'operations.cpp', 'ownership.cpp', 'structures.cpp', 'tracked.cpp',
  link_args: ['-Wl,--wrap=tm_malloc', '-Wl,--wrap=calloc', '-Wl,--wrap=_Znwm'],
  dependencies: check_suite_dep,
  # Optimised, these templates take a minute to compile.
  override_options: ['cpp_std=c++17', 'optimization=0'],
)

stopped_tests = executable('stopped-tests', 'stopped.cpp', dependencies: check_suite_dep,
                           override_options: ['optimization=0'])
foreach engine : ['dstm', 'fstm']
  test('stopped-' + engine, stopped_tests, env: {'TM_ALGO': engine}, suite: 'values', timeout: 600)
endforeach

foreach name, settings : every_way_to_run
  test('values-' + name, value_tests, env: settings, suite: 'values', timeout: 600)
endforeach

# Hidden, since a unique symbol would keep it loaded.
value_module = shared_module('value-module', 'module.cpp', link_with: libtm,
                             include_directories: public_includes, gnu_symbol_visibility: 'hidden',
                             override_options: ['optimization=0'])
unloading = executable('unloading', 'unloading.cpp', dependencies: [test_support_dep, dl_dep],
                       override_options: ['optimization=0'])
foreach engine : ['auto', 'eager', 'dstm']
  test('unloading-' + engine, unloading, args: value_module, env: {'TM_ALGO': engine}, suite: 'values')
endforeach

kv_python = find_program('python3', required: false)
has_kv_server = get_option('programs') and not meson.is_cross_build()
if has_kv_server and kv_python.found() and find_program('redis-cli', required: false).found()
  foreach way, settings : {'auto': [], 'swiss': ['TM_ALGO=swiss'], 'checked': ['TM_CHECK=1']}
    test('kv-server-' + way, kv_python, args: [files('test_kv_server.py')], depends: kv_server,
         env: ['KV_SERVER=' + kv_server.full_path()] + settings, suite: 'examples', timeout: 300)
  endforeach
endif

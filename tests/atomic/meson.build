if not check_dep.found()
  subdir_done()
endif

# Without the plug-in, on one engine of each family.
alone_tests = executable(
  'atomic-alone', 'meaning.c', 'meaning.cpp',
  dependencies: check_suite_dep,
  override_options: ['cpp_std=c++17'],
)
foreach engine : ['auto', 'eager', 'redux-ts', 'tpo', 'htm-sim']
  test('atomic-alone-' + engine, alone_tests, env: {'TM_ALGO': engine}, suite: 'atomic', timeout: 600)
endforeach

if not has_clang_plugin
  subdir_done()
endif

test(
  'atomic-compiler', find_program('python3'),
  args: [
    files('test_compiler.py'), wrappers['tm-cc'].full_path(), wrappers['tm-c++'].full_path(),
    meson.project_source_root() / 'include', cc.cmd_array()[-1],
  ],
  depends: wrapper_needs,
  suite: 'atomic',
  timeout: 600,
)

c_sources = ['concurrency.c', 'instrumented.c', 'meaning.c', 'other_file.c']
# Each build has its flags, its C++ flags, and its sources.
instrumented_builds = {
  'O2': [['-O2', '-g'], ['-std=c++20'], c_sources + ['meaning.cpp', 'native.cpp', 'standard.cpp']],
  'O0': [['-O0'], ['-std=c++17'], c_sources + ['meaning.cpp', 'native.cpp', 'standard.cpp']],
}
libcxx_dep = cc.find_library('c++', required: false)
if libcxx_dep.found()
  instrumented_builds += {
    'libcxx': [['-O1'], ['-std=c++17', '-stdlib=libc++'], ['meaning.cpp', 'standard.cpp']],
  }
endif
foreach build, given : instrumented_builds
  objects = []
  foreach source : given[2]
    is_c = source.endswith('.c')
    objects += custom_target(
      input: source,
      output: f'@source@-@build@.o',
      depfile: f'@source@-@build@.d',
      command: [
        wrappers[is_c ? 'tm-cc' : 'tm-c++'], given[0], is_c ? [] : given[1], '-fPIC', '-D_GNU_SOURCE',
        '-Wall', '-Wextra', get_option('werror') ? '-Werror' : [], '-Rpass-missed=none',
        '-fverify-intermediate-code', '-I' + meson.current_source_dir() / '..',
        '-MD', '-MF', '@DEPFILE@', '-c', '@INPUT@', '-o', '@OUTPUT@',
      ],
      depends: clang_plugins,
    )
  endforeach
  program = executable(
    'atomic-' + build, objects,
    dependencies: [check_suite_dep, cc.find_library('m'), build == 'libcxx' ? libcxx_dep : []],
    link_with: libtm_llvm,
    link_language: build == 'libcxx' ? 'c' : 'cpp',
  )
  ways = build == 'O2' ? every_way_to_run : {'eager': ['TM_ALGO=eager'], 'norec': ['TM_ALGO=norec']}
  foreach way, settings : ways
    test(f'atomic-@build@-@way@', program, env: settings, suite: 'atomic', timeout: 600)
  endforeach
endforeach

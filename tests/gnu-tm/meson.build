# tm-cc -fgnu-tm, mostly on the programs that tests/itm gives to GCC.
if not has_clang_plugin or clang_versions[0] not in keyword_versions or not check_dep.found()
  subdir_done()
endif

# Each object has its compiler, its source and its flags.
gnu_tm_objects = []
foreach name, given : {
  'blocks': ['tm-cc', '../itm/blocks.c', ['-O2']],
  'concurrency': ['tm-cc', '../itm/concurrency.c', ['-O2']],
  'forms-c': ['tm-cc', 'forms.c', ['-O0']],
  'forms-cpp': ['tm-c++', 'forms.c', ['-O2', '-xc++']],
  'without-keywords': ['tm-cc', 'without_keywords.c', ['-O2', '-U__LIBTM_KEYWORDS__']],
}
  gnu_tm_objects += custom_target(
    input: given[1],
    output: name + '.o',
    depfile: name + '.d',
    command: [
      wrappers[given[0]], '-fgnu-tm', given[2], '-fPIC', '-D_GNU_SOURCE', '-Dnoipa=noinline',
      '-Wall', '-Wextra', get_option('werror') ? '-Werror' : [], '-Rpass-missed=none',
      '-I' + meson.current_source_dir() / '..', '-MD', '-MF', '@DEPFILE@', '-c', '@INPUT@', '-o', '@OUTPUT@',
    ],
    depends: [clang_plugins, keyword_plugins],
  )
endforeach
gnu_tm_tests = executable(
  'gnu-tm-tests', gnu_tm_objects,
  dependencies: check_suite_dep, link_with: libtm_llvm, link_language: 'cpp',
)
foreach engine : ['auto', 'eager', '2pl', 'lock', 'swiss', 'tpo', 'htm-sim']
  test('gnu-tm-' + engine, gnu_tm_tests, env: {'TM_ALGO': engine}, suite: 'gnu-tm', timeout: 600)
endforeach

test('gnu-tm-diagnostics', find_program('diagnostics'), args: wrappers['tm-cc'].full_path(),
     depends: [clang_plugins, keyword_plugins], suite: 'gnu-tm')

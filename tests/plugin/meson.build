if not check_dep.found()
  subdir_done()
endif

headers_dep = tm_dep.partial_dependency(includes: true)
plugins = []

foreach name, is_lazy : {'tml-eager': 'false', 'tml-lazy': 'true'}
  plugin = shared_module(name, '../../examples/engine-tml/tml.c',
                         c_args: '-DTML_LAZY=' + is_lazy, dependencies: headers_dep)
  plugins += plugin
  test('conformance-' + name, conformance,
       env: {
         'LD_PRELOAD': plugin.full_path(),
         'TM_ALGO': 'tml',
         'LIBTM_TEST_SCALE': '0.2',
         'ASAN_OPTIONS': 'verify_asan_link_order=0',
       },
       depends: plugin, suite: 'plugin', timeout: 1200)
endforeach

faults = {
  'other-version': '.version=999',
  'nameless': '.name=0',
  'quoted-name': '.name="it\'s"',
  'taken-name': '.name="swiss"',
  'incomplete': '.rollback=0',
  'huge-state': '.state_size=SIZE_MAX',
}
foreach name, fault : faults
  plugins += shared_module(name, 'faulty.c',
                           c_args: ['-DFAULT=' + fault, '-Wno-override-init'],
                           dependencies: headers_dep)
endforeach

foreach engine, library : engine_libraries
  plugins += library
endforeach

choosing = executable(
  'choosing', 'choosing.c',
  c_args: [
    '-DENGINES="' + '","'.join(tm_engines) + '"',
    '-DENGINE_DIRECTORY="' + fs.parent(engine_libraries['lock'].full_path()) + '"',
    '-DTEST_DIRECTORY="' + meson.current_build_dir() + '"',
  ],
  dependencies: check_suite_dep,
)
test('choosing', choosing, depends: plugins, suite: 'plugin', timeout: 300)

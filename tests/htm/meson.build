# Needs no test framework, so that it builds for any machine with the hardware.
hardware_paths = executable('hardware-paths', 'hardware_paths.c', dependencies: test_support_dep)
foreach engine : ['htm-sim', 'hybrid']
  test('hardware-paths-' + engine, hardware_paths, args: 'model',
       env: {'TM_ALGO': engine, 'TM_HTM': 'model'}, suite: 'htm', timeout: 300)
endforeach

if cmocka_dep.found()
  foreach unit : ['abort_codes', 'real_aborts']
    program = executable(
      'htm-' + unit.replace('_', '-'), unit + '.cpp',
      include_directories: [internal_includes, include_directories('..')],
      link_with: tm_objects,
      dependencies: [cmocka_dep, tm_private_deps],
    )
    test(program.name(), program, env: {'TM_ALGO': 'htm', 'TM_HTM': 'off'}, suite: 'htm',
         timeout: 300)
  endforeach
endif

if not check_dep.found()
  subdir_done()
endif

htm_tests = executable(
  'htm-tests', 'concurrency.c', 'model.c', 'mutex.c', 'no_hardware.c',
  dependencies: check_suite_dep,
)
test('htm', htm_tests, suite: 'htm', timeout: 600)

# The table's rows give these suites htm-sim as a POWER8, and hybrid with what the CPU has.
on_the_model = {
  'htm-sim-tsx': {'TM_ALGO': 'htm-sim', 'TM_HTM_MODEL': 'tsx', 'TM_HTM_SPURIOUS': '10'},
  'hybrid-model': {'TM_ALGO': 'hybrid', 'TM_HTM': 'model', 'TM_HTM_RETRIES': '1',
                   'TM_HTM_SPURIOUS': '30'},
}
foreach name, settings : on_the_model
  test('conformance-' + name, conformance, env: settings, suite: 'htm', timeout: 1200)
endforeach

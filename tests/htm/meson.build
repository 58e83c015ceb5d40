# Needs no test framework, so that it builds for any machine with the hardware.
hardware_paths = executable('hardware-paths', 'hardware_paths.c', dependencies: test_support_dep)
foreach engine : ['htm-sim', 'hybrid']
  test('hardware-paths-' + engine, hardware_paths, args: 'model',
       env: {'TM_ALGO': engine, 'TM_HTM': 'model'}, suite: 'htm', timeout: 300)
endforeach

# A sanitizer's runtime must come first in the process, and its shadow memory is too much to copy.
is_plain_build = not meson.is_cross_build() and get_option('b_sanitize') == 'none'
witness = shared_module('hardware-witness', 'witness.c', include_directories: public_includes,
                        link_with: libtm)

# The real TSX instructions: on the CPU if it has them, or else emulated.
if is_plain_build and host_machine.cpu_family() == 'x86_64'
  with_rtm = executable('with-rtm', 'emulator/main.cpp', override_options: ['debug=false'])
  on_cpu = {
    'native': executable('native-on-cpu', 'native_on_cpu.c', dependencies: test_support_dep),
  }
  if gnu_tm_dep.found()
    on_cpu += {
      'gcc': executable('gcc-on-cpu', 'gcc_on_cpu.cpp', link_args: '-Wl,-z,lazy',
                        dependencies: [test_support_dep, gnu_tm_dep],
                        override_options: ['optimization=2', 'cpp_std=gnu++17', 'debug=false']),
    }
  endif
  foreach engine, setting : {
    'tsx': 'TM_ALGO=tsx', 'hybrid': 'TM_ALGO=hybrid', 'auto': 'TM_AUTO_MODE=hardware',
  }
    foreach name, program : on_cpu
      test('rtm-@0@-@1@'.format(name, engine), with_rtm, args: program, depends: libitm,
           env: [setting, name == 'gcc' ? 'RTM_STEP=1' : 'RTM_STEP=0', 'LD_LIBRARY_PATH=' + libitm_dir],
           suite: 'htm', timeout: 300)
    endforeach
  endforeach
  foreach engine : ['tsx', 'hybrid']
    test('rtm-paths-' + engine, with_rtm, args: [hardware_paths, 'real'], suite: 'htm', timeout: 300,
         env: {'TM_ALGO': engine, 'LIBTM_TEST_SCALE': '0.01', 'RTM_BUDGET': '1000'})
  endforeach
  if cc.links('int main(void) { return 0; }', args: '-fsanitize=thread', name: 'ThreadSanitizer')
    sanitized = executable('sanitized-on-cpu', 'sanitized_on_cpu.c', c_args: '-fsanitize=thread',
                           link_args: '-fsanitize=thread', include_directories: public_includes,
                           link_with: libtm, dependencies: threads_dep)
    test('rtm-sanitized', with_rtm, args: sanitized, suite: 'htm', timeout: 300,
         env: {'TSAN_OPTIONS': 'atexit_sleep_ms=0'})
  endif
else
  test('rtm', find_program('sh'), args: ['-c', 'exit 77'], suite: 'htm')
endif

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
  test('conformance-' + name, conformance, depends: witness, suite: 'htm', timeout: 1200,
       env: settings + (is_plain_build ? {'LD_PRELOAD': witness.full_path()} : {}))
endforeach

# These watch threads and replace system calls, which an emulator or a sanitizer would disturb.
if not check_dep.found() or meson.is_cross_build() or get_option('b_sanitize') != 'none'
  subdir_done()
endif

test(
  'system-machines',
  executable('system-machines', 'machines.c', 'helpers.c', dependencies: check_suite_dep,
             c_args: hwloc_dep.found() ? '-DWITH_HWLOC' : [], export_dynamic: true),
  suite: 'system', timeout: 120,
)

test(
  'system-pinned-dlopen',
  executable('system-pinned-dlopen', 'pinned_dlopen.c', 'helpers.c',
             dependencies: [threads_dep, dl_dep]),
  args: libtm, suite: 'system',
)

openmp_dep = dependency('openmp', language: 'c', required: false)
if openmp_dep.found()
  test(
    'system-openmp',
    executable('system-openmp', 'openmp.c', 'helpers.c',
               dependencies: [check_suite_dep, openmp_dep]),
    suite: 'system', timeout: 120,
  )
endif

if host_machine.cpu_family() == 'x86_64' and cmocka_dep.found()
  test(
    'system-shadow-stack',
    executable('system-shadow-stack', 'shadow_stack.cpp', 'shadow_stack_model.S',
               objects: tm_objects.extract_objects(saved_frames_sources),
               include_directories: [internal_includes, include_directories('..')],
               dependencies: [cmocka_dep, dl_dep]),
    suite: 'system',
  )
endif

if cmocka_dep.found()
  lab_unit = executable(
    'lab-unit', 'unit/main.cpp', 'unit/managers.cpp', 'unit/parts.cpp', 'unit/text_file.cpp',
    include_directories: internal_includes,
    link_with: tm_objects,
    dependencies: [cmocka_dep, tm_private_deps],
  )
  test('lab-unit', lab_unit, suite: 'lab')
endif

if not check_dep.found()
  subdir_done()
endif

policies = shared_module('policies', '../../examples/policy/policies.c',
                         dependencies: tm_dep.partial_dependency(includes: true))

lab = executable(
  'lab', 'config.c', 'engines.c', 'meetings.c', 'profile.c', 'scenario.c',
  c_args: '-DPOLICIES="' + policies.full_path() + '"',
  dependencies: check_suite_dep,
)
test('lab', lab, depends: policies, suite: 'lab', timeout: 900)

test('lab-combinations', find_program('combinations'), args: conformance,
     suite: ['lab', 'long'], timeout: 1200)

if not cmocka_dep.found()
  warning('CMocka is not installed, so the unit tests are not built')
  subdir_done()
endif

units = ['sets', 'settings', 'tuner', 'chooser', 'machine', 'pace', 'reclamation']
foreach feature, unit : {'barriers': 'payoff', 'splits': 'rests'}
  if feature not in left_out
    units += unit
  endif
endforeach

foreach unit : units
  program = executable(
    'unit-' + unit, unit + '.cpp',
    include_directories: internal_includes,
    cpp_args: '-DENGINES="' + ' '.join(tm_engines) + ' "',
    link_with: tm_objects,
    dependencies: [cmocka_dep, tm_private_deps],
  )
  test('unit-' + unit, program, suite: 'unit')
endforeach

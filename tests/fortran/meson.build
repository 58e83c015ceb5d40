if not has_fortran
  subdir_done()
endif

fortran_values = executable(
  'fortran-values', 'values.F90',
  fortran_args: ['-fopenmp', '-Wno-compare-reals'],
  link_args: '-fopenmp',
  dependencies: tm_fortran_dep,
)
test('fortran-values', fortran_values, env: 'OMP_WAIT_POLICY=passive', suite: 'fortran')

fortran_misuse = executable('fortran-misuse', 'misuse.f90', fortran_args: '-fno-backtrace',
                            dependencies: tm_fortran_dep)
test('fortran-misuse', find_program('misuse.sh'), args: fortran_misuse, suite: 'fortran')

if get_option('programs')
  test('fortran-example', fortran_example, suite: 'fortran')
endif

# local-mpirun has the switches of Open MPI only.
if not has_mpi or not find_program('orterun', required: false).found()
  subdir_done()
endif

local_mpirun = find_program('local-mpirun')
mpi_test_deps = [tm_mpi_dep, test_support_dep, cc.find_library('m', required: false)]
mpi_suites = ['mpi', 'long']

mpi_values = executable('mpi-values', 'values.c', 'guards.cpp', dependencies: mpi_test_deps,
                        override_options: ['cpp_std=c++17', 'optimization=0'])
test('mpi-values', local_mpirun, args: ['-n', '4', mpi_values], suite: mpi_suites, timeout: 600)
# A repeatable run makes its ordinary sums exact, which the other rank's are not.
test('mpi-values-mixed', local_mpirun, suite: mpi_suites, timeout: 600, args: [
  '-n', '1', mpi_values, ':',
  '-n', '1', '-x', 'TM_RECORD=' + meson.current_build_dir() / 'rank.log', mpi_values,
])

test('mpi-misuse', find_program('misuse.sh'), suite: mpi_suites, timeout: 600,
     args: executable('mpi-misuse', 'misuse.c', dependencies: tm_mpi_dep))

mpi_binding = executable('mpi-binding', 'binding.c', dependencies: tm_mpi_dep)
foreach name, settings : {
  'default': [], 'unpinned': ['TM_THREADS=2'], 'pinned': ['TM_THREADS=2', 'TM_PIN=scatter'],
}
  test('mpi-binding-' + name, local_mpirun, env: settings, suite: mpi_suites, timeout: 600,
       args: ['-n', '2', '--bind-to', 'hwthread:overload-allowed,if-supported', mpi_binding])
endforeach

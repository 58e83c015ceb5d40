# scripts/checks/packaging copies the examples of bindings/ here.
add_languages('fortran', native: false)
executable('fortran', 'example.f90', dependencies: dependency('tm-fortran'))
executable('mpi', 'example.c', dependencies: dependency('tm-mpi'))

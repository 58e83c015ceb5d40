# scripts/checks/packaging copies the examples of bindings/ here.
enable_language(Fortran)
add_executable(fortran example.f90)
target_link_libraries(fortran PRIVATE libtm::fortran)

find_package(MPI REQUIRED COMPONENTS C)
add_executable(mpi example.c)
target_link_libraries(mpi PRIVATE libtm::mpi MPI::MPI_C)

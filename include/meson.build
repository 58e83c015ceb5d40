public_includes = include_directories('.')
# bindings/mpi/ installs its header, if it is built.
install_subdir('tm', install_dir: get_option('includedir'), exclude_files: 'mpi.h')

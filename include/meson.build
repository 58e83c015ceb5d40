public_includes = include_directories('.')
install_subdir('tm', install_dir: get_option('includedir'))

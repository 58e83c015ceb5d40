install_data('printers.py', install_dir: get_option('datadir') / 'libtm')

# gdb looks for a library's script under the library's own path.
install_data(
  'printers.py',
  rename: 'libtm.so.' + meson.project_version() + '-gdb.py',
  install_dir: get_option('datadir') / 'gdb' / 'auto-load' + installed_libdir,
)

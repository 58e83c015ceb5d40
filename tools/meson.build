tm_info = executable(
  'tm-info', 'tm-info/main.cpp',
  cpp_args: version_define,
  include_directories: internal_includes,
  dependencies: tm_dep,
  install: true,
  install_rpath: tool_rpath,
)

subdir('gdb')
subdir('tm-bench')
subdir('tm-trace')

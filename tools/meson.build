tm_info = executable(
  'tm-info', 'tm-info/main.cpp',
  include_directories: internal_includes,
  dependencies: tm_dep,
  install: true,
  install_rpath: tool_rpath,
)

foreach tool : ['tm-bench', 'tm-trace']
  if import('fs').is_file(tool / 'meson.build')
    subdir(tool)
  endif
endforeach

check_dep = declare_dependency(
  link_with: static_library('cross-check', 'check.c'),
  include_directories: include_directories('.'),
)

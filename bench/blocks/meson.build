if has_clang_plugin
  custom_target(
    input: 'main.cpp',
    output: 'blocks-bench',
    depfile: 'blocks-bench.d',
    command: [
      wrappers['tm-c++'], '-O2', '-std=c++20', '-MD', '-MF', '@DEPFILE@', '@INPUT@', '-o', '@OUTPUT@',
    ],
    depends: wrapper_needs,
    build_by_default: true,
  )
endif

engine_libraries = {}
foreach engine : tm_engines
  engine_libraries += {
    engine: shared_library(
      'tm-' + engine, 'choice.c',
      c_args: '-DLIBTM_ENGINE="' + engine + '"',
      include_directories: public_includes,
      install: true,
      install_dir: get_option('libdir') / 'tm',
    ),
  }
endforeach

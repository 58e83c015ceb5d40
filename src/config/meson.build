tm_sources += files(
  'config_file.cpp', 'given_settings.cpp', 'near_misses.cpp', 'setting_table.cpp', 'sources.cpp',
  'stm_builder_keywords.cpp',
)

tm_sources += files(
  'combiner.cpp', 'interface.cpp', 'merge.cpp', 'spares.cpp', 'thread_cache.cpp', 'view.cpp',
)
tm_sources += files('all_ranks.cpp')

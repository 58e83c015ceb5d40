tm_sources += files('is_split.cpp')
tm_sources += files(
  'accesses.cpp', 'copies.cpp', 'exact_sum.cpp', 'gathering.cpp', 'interface.cpp', 'reducer.cpp',
  'split.cpp', 'table.cpp',
)

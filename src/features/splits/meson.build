tm_sources += files(
  'accesses.cpp', 'copies.cpp', 'exact/exact_sum.cpp', 'gathering.cpp', 'interface.cpp',
  'reducer.cpp', 'repeatable.cpp', 'rests.cpp', 'search_tree.cpp', 'split.cpp', 'table.cpp',
)

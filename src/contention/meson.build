tm_sources += files(
  'backoff.cpp', 'commit_heuristics.cpp', 'contender.cpp', 'manager.cpp', 'policies.cpp',
)

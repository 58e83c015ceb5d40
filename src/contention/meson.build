tm_sources += files(
  'backoff.cpp', 'commit_heuristics.cpp', 'contender.cpp', 'manager.cpp', 'speculation_tuner.cpp',
  'policies.cpp',
)

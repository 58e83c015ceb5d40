tm_sources += files(
  'call_stacks.cpp', 'check.cpp', 'imports.cpp', 'missed_splits.cpp', 'noexcept_probes.cpp',
  'races.cpp', 'reports.cpp', 'second_run.cpp', 'side_effects.cpp',
)

tm_sources += files(
  'profile/profile.cpp', 'profile/report.cpp', 'profile/sites.cpp', 'profile/trail.cpp',
  'statistics.cpp', 'thread_sanitizer.cpp', 'trace.cpp',
)
if 'check' not in left_out
  subdir('check')
endif

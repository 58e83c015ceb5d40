tm_sources += files(
  'profile/profile.cpp', 'profile/report.cpp', 'profile/sites.cpp', 'profile/trail.cpp',
  'statistics.cpp', 'thread_sanitizer.cpp', 'trace.cpp',
)
subdir('check')

# First, so that a static link finds it before checking.cpp.
if 'check' not in left_out
  subdir('check')
endif
tm_sources += files(
  'checking.cpp', 'irrevocable_calls.cpp', 'profile/profile.cpp', 'profile/report.cpp', 'profile/sites.cpp',
  'profile/trail.cpp', 'statistics.cpp', 'thread_sanitizer.cpp', 'trace.cpp',
)

tm_sources += files(
  'describe.cpp', 'foreign.cpp', 'loading.cpp', 'memory.cpp', 'mutexes.cpp', 'threads.cpp',
  'transactions.cpp',
)

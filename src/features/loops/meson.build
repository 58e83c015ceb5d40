tm_sources += files(
  'access_log.cpp', 'in_order.cpp', 'interface.cpp', 'loop.cpp', 'rounds.cpp', 'schedule.cpp',
  'speculation.cpp', 'steering.cpp', 'transactions.cpp',
)

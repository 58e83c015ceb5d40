tm_sources += files(
  'log_format.cpp', 'log_writer.cpp', 'phases.cpp', 'positions.cpp', 'recorder.cpp', 'replayer.cpp',
  'round_robin.cpp', 'standing_order.cpp', 'thread_names.cpp',
)

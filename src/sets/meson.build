tm_sources += files('log.cpp', 'old_values.cpp', 'reduction.cpp', 'undo_log.cpp', 'update_set.cpp')

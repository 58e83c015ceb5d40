tm_sources += files('interface.cpp', 'wait_state.cpp', 'watch_period.cpp', 'watches.cpp')

tm_sources += files('interface.cpp', 'loop.cpp', 'schedule.cpp', 'stride.cpp')

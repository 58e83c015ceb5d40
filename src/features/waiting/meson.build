tm_sources += files('interface.cpp', 'lookout.cpp', 'vigil.cpp', 'watches.cpp')

tm_sources += files('interface.cpp', 'shadow.cpp', 'speculation.cpp')

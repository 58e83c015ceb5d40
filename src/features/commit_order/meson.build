tm_sources += files('interface.cpp')

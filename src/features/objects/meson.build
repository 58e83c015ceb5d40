tm_sources += files('interface.cpp', 'versions.cpp')

tm_sources += files('changes.cpp', 'interface.cpp', 'versions.cpp')

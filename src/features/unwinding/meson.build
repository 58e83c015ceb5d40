tm_sources += files('interface.cpp', 'scopes.cpp', 'sites.cpp')

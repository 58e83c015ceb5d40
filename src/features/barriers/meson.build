tm_sources += files('interface.cpp', 'write_buffer.cpp', 'speculation.cpp')

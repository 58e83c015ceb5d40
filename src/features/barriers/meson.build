tm_sources += files('interface.cpp', 'payoff.cpp', 'write_buffer.cpp', 'speculation.cpp')

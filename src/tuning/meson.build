tm_sources += files('tuner.cpp')

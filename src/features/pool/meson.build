tm_sources += files('pool.cpp')

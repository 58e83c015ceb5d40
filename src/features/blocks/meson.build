tm_sources += files('copies.cpp', 'interface.cpp', 'nested.cpp')

tm_sources += files('check.cpp', 'imports.cpp', 'races.cpp', 'rehearsal.cpp', 'side_effects.cpp')

workload_sources += files('carried.c', 'readwrite.c')

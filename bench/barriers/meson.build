workload_sources += files('colouring.c', 'imbalance.c', 'livermore.c', 'stages.c')

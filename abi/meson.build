compiler_abi_sources = files('shared/clone_tables.cpp')

subdir('tinystm')
subdir('itm')
subdir('llvm')

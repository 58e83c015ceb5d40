project('consumer', 'c')

foreach name, macro : {'tm': 'TM', 'tm-stamp': 'STAMP', 'tm-tinystm': 'TINYSTM', 'tm-static': 'TM'}
  executable(name, 'consumer.c',
             c_args: '-D' + macro, dependencies: [dependency(name), dependency('dl')])
endforeach

shared_module('module', 'consumer.c', dependencies: [dependency('tm-plugin'), dependency('dl')])

subdir('bindings')

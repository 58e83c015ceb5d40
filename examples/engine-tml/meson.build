# An engine needs the headers alone.
shared_module('tml', 'tml.c', dependencies: tm_dep.partial_dependency(includes: true))

sum_example = executable('sum', 'sum.c', dependencies: tm_dep)
foreach engine : tm_engines
  test('sum-' + engine, sum_example, env: {'TM_ALGO': engine}, suite: 'examples', timeout: 300)
endforeach

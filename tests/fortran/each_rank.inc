block
  ELEMENT :: a(40), b(5, 8), c(2, 4, 5), one
  ELEMENT, pointer :: pa(:), pb(:, :), pc(:, :, :)
  integer :: i
  one = 1
  a = one
  b = one
  c = one
  call tm_split(a, TM_ADD)
  call tm_split(b, TM_ADD)
  call tm_split(c, TM_ADD)
  !$omp parallel num_threads(3) private(pa, pb, pc)
  pa => tm_view(a)
  pb => tm_view(b)
  pc => tm_view(c)
  call expect(all([shape(pa), shape(pb), shape(pc)] == [40, 5, 8, 2, 4, 5]), 'shapes')
  !$omp do
  do i = 1, 30
    pa = pa + one
    pb = pb + one
    pc = pc + one
    call tm_rdx(c(2, 3, 4), one, TM_ADD)
  end do
  !$omp end parallel
  call tm_merge(a)
  call tm_merge(b)
  call tm_merge(c)
  call expect(all(a == 31) .and. all(b == 31) .and. count(c == 31) == 39, 'views')
  call expect(c(2, 3, 4) == 61, 'a reduction beside views')
end block
#undef ELEMENT

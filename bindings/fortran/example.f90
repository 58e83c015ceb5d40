! Forces on the nodes of a ring, from a loop over its edges. Each thread adds to its own view.
program forces
  use libtm
  implicit none
  integer, parameter :: nodes = 1000
  real(8) :: position(3, 0:nodes - 1), force(3, 0:nodes - 1), pull(3)
  real(8), pointer, contiguous :: mine(:, :)
  integer :: from, to

  position = spread([(real(from, 8), from = 0, nodes - 1)], 1, 3)
  force = 0

  call tm_split(force, TM_ADD)
  !$omp parallel private(mine, to, pull)
  mine => tm_view(force)
  !$omp do
  do from = 0, nodes - 1
    to = mod(from + 1, nodes)
    pull = position(:, to) - position(:, from)
    mine(:, from) = mine(:, from) + pull
    mine(:, to) = mine(:, to) - pull
  end do
  !$omp end parallel
  call tm_merge(force)

  print '(3(i0, :, 1x))', nint(force(1, [0, 1, nodes - 1]))
  if (any(nint(force(1, [0, 1, nodes - 1])) /= [nodes, 0, -nodes])) error stop 'wrong forces'
end program

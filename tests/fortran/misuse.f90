! usage: misuse CASE
program misuse
  use libtm
  implicit none
  type particle
    real :: mass, charge
  end type
  type(particle) :: particles(4)
  real :: a(4, 4)
  real, allocatable, save :: missing(:)
  real, pointer :: p(:, :)
  complex :: z(2)
  logical :: flags(2)
  character(20) :: chosen

  call get_command_argument(1, chosen)
  select case (chosen)
  case ('row'); call tm_split(a(1, :), TM_ADD)
  case ('reversed'); call tm_split_exact(a(4:1:-1, 1))
  case ('component'); call tm_split(particles%mass, TM_ADD)
  case ('strided-view')
    call tm_split(a, TM_ADD)
    p => tm_view(a(1:2, :))
  case ('unallocated'); call tm_split(missing, TM_ADD)
  case ('assumed-size'); call split_assumed_size(a)
  case ('logical'); call tm_split(flags, TM_OR)
  case ('complex-max'); call tm_split(z, TM_MAX)
  case ('real-xor'); call tm_rdx(a(1, 1), 1.0, TM_XOR)
  case ('not-split'); p => tm_view(a)
  end select

contains

  subroutine split_assumed_size(array)
    real, intent(inout) :: array(*)
    call tm_split(array, TM_ADD)
  end subroutine

end program

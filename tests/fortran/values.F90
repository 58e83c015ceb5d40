! No array here is a target, and the test is optimised.
program values
  use, intrinsic :: iso_fortran_env
  use libtm
  implicit none
  integer, parameter :: n = 1200

  call test_types()
  call test_operators()
  call test_bounds()
  call test_sections()
  call test_operands()
  call test_exact()
  call test_empty()

contains

  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop what
  end subroutine

  subroutine test_types()
#define ELEMENT integer(int8)
#include "each_rank.inc"
#define ELEMENT integer(int16)
#include "each_rank.inc"
#define ELEMENT integer(int32)
#include "each_rank.inc"
#define ELEMENT integer(int64)
#include "each_rank.inc"
#define ELEMENT real(real32)
#include "each_rank.inc"
#define ELEMENT real(real64)
#include "each_rank.inc"
#define ELEMENT complex(real32)
#include "each_rank.inc"
#define ELEMENT complex(real64)
#include "each_rank.inc"
  end subroutine

  subroutine test_operators()
    integer :: ops(7), a(7), i, k
    ops = [TM_ADD, TM_MUL, TM_MIN, TM_MAX, TM_AND, TM_OR, TM_XOR]
    a = 6
    do k = 1, 7
      call tm_split(a(k), ops(k))
    end do
    !$omp parallel do num_threads(2)
    do i = -3, 7, 10
      call tm_rdx(a, i, ops)
    end do
    do k = 1, 7
      call tm_merge(a(k))
    end do
    call expect(all(a == [10, -126, -3, 7, 4, -1, -4]), 'operators')
  end subroutine

  subroutine test_bounds()
    integer :: fixed(0:4, -2:2)
    integer, allocatable :: grown(:, :)
    integer, pointer :: p(:, :)
    fixed = 0
    allocate(grown(-1:1, 7:8), source=0)
    call tm_split(fixed, TM_ADD)
    call tm_split(grown, TM_ADD)
    p => tm_view(fixed)
    call expect(all(lbound(p) == [0, -2] .and. ubound(p) == [4, 2]), 'fixed bounds')
    p(0, -2) = p(0, -2) + 1
    p(1:, 1:) => tm_view(fixed)
    p(5, 5) = p(5, 5) + 2
    p => tm_view(grown)
    call expect(all(lbound(p) == [-1, 7] .and. ubound(p) == [1, 8]), 'allocated bounds')
    call add_in_corner(grown)
    call tm_merge(fixed)
    call tm_merge(grown)
    call expect(fixed(0, -2) == 1 .and. fixed(4, 2) == 2 .and. sum(fixed) == 3, 'fixed')
    call expect(grown(-1, 7) == 1 .and. sum(grown) == 1, 'allocated')
  end subroutine

  subroutine add_in_corner(a)
    integer, intent(inout) :: a(10:, 20:)
    integer, pointer :: p(:, :)
    p => tm_view(a)
    p(10, 20) = p(10, 20) + 1
  end subroutine

  subroutine test_sections()
    integer :: a(3, 4)
    integer, pointer :: p(:, :)
    a = 0
    call tm_split(a(:, 2:3), TM_ADD)
    p => tm_view(a(:, 2:3))
    p(:, 2) = p(:, 2) + 1
    call tm_merge(a(:, 2:3))
    call expect(all(a(:, 3) == 1) .and. sum(a) == 3, 'contiguous section')
  end subroutine

  subroutine test_operands()
    integer(int64) :: whole(3)
    real(real64) :: wide(1)
    complex(real32) :: z(1)
    whole = 0
    wide = 0
    z = 0
    call tm_split(whole, TM_ADD)
    call tm_split(wide, TM_ADD)
    call tm_split(z, TM_ADD)
    call tm_rdx(whole(1), -1_int8, TM_ADD)
    call tm_rdx(whole(3:2:-1), [3, 4], TM_ADD)
    call tm_rdx(wide(1), 0.5_real32, TM_ADD)
    call tm_rdx(wide(1), 2, TM_ADD)
    call tm_rdx(z(1), (1.0_real64, 2.0_real64), TM_ADD)
    call tm_rdx(z(1), 3.0, TM_ADD)
    call tm_merge(whole)
    call tm_merge(wide)
    call tm_merge(z)
    call expect(all(whole == [-1, 4, 3]) .and. wide(1) == 2.5 .and. z(1) == (4, 2), 'operands')
  end subroutine

  subroutine test_exact()
    real(real64), parameter :: terms(0:2) = [1d100, 1d0, -1d100]
    real(real64) :: a(1)
    complex(real64) :: z(1, 1)
    integer :: i
    a = 0
    z = 0
    call tm_split_exact(a)
    call tm_split_exact(z)
    !$omp parallel do num_threads(3) schedule(static, 7)
    do i = 1, n
      call tm_rdx(a(1), terms(mod(i, 3)), TM_ADD)
      call tm_rdx(z(1, 1), cmplx(1, terms(mod(i, 3)), real64), TM_ADD)
    end do
    call tm_merge(a)
    call tm_merge(z)
    call expect(a(1) == n / 3 .and. z(1, 1) == cmplx(n, n / 3, real64), 'exact')
  end subroutine

  ! An empty section has the address of an array that is split too.
  subroutine test_empty()
    integer :: a(2)
    integer, allocatable :: none(:, :)
    integer, pointer :: p(:, :), q(:)
    allocate(none(3, 0))
    a = 0
    call tm_split(a, TM_ADD)
    call tm_split(a(1:0), TM_MAX)
    call tm_split(none, TM_ADD)
    p => tm_view(none)
    call expect(associated(p) .and. all(shape(p) == [3, 0]), 'empty view')
    call tm_merge(none)
    call tm_merge(a(1:0))
    q => tm_view(a)
    q = q + 1
    call tm_merge(a)
    call expect(all(a == 1), 'beside an empty section')
  end subroutine

end program

/* Splits that are merged over MPI ranks. Link with pkg-config's tm-mpi. */
#ifndef LIBTM_MPI_H
#define LIBTM_MPI_H

#include <mpi.h>

#include "tm.h"

#ifdef __cplusplus
extern "C" {
#endif

TM_API void tm_merge_all(const volatile void* array, MPI_Comm communicator);

#ifdef __cplusplus
}
#endif

/* A collective TM_MERGE: on every rank the array becomes the reduction of all ranks' arrays, start
 * values included. An exact split is rounded once. One thread of each rank calls it, outside a
 * transaction, after the others have finished with the array. */
#define TM_MERGE_ALL(array, communicator) tm_merge_all(array, communicator)

#ifdef __cplusplus

#include <exception>
#include <type_traits>
#include <utility>

#include "tm.hpp"

namespace libtm {

// A libtm::split, made from the arguments after the communicator, that ends in TM_MERGE_ALL.
class split_all {
 public:
  // `by` is an op, or libtm::exact.
  template <class T, class By,
            std::enable_if_t<std::is_constructible_v<split, T*, std::size_t, By>, int> = 0>
  split_all(MPI_Comm communicator, T* array, std::size_t count, By by)
      : split_(array, count, by), array_(array), communicator_(communicator) {}
  template <class T, class Combine>
  split_all(MPI_Comm communicator, T* array, std::size_t count,
            const detail::Innermost<T>& identity, Combine combine)
      : split_(array, count, identity, std::move(combine)),
        array_(array),
        communicator_(communicator) {}

  template <class Range, class By, class = detail::RangeElement<Range>>
  split_all(MPI_Comm communicator, Range&& range, By by)
      : split_all(communicator, detail::range_data(range), detail::range_size(range), by) {}
  template <class Range, class Combine,
            detail::IfCombines<Combine, detail::RangeElement<Range>> = 0>
  split_all(MPI_Comm communicator, Range&& range,
            const detail::Innermost<detail::RangeElement<Range>>& identity, Combine combine)
      : split_all(communicator, detail::range_data(range), detail::range_size(range), identity,
                  std::move(combine)) {}

  // An exception is one rank's own, so it merges only that rank's threads.
  ~split_all() {
    if (std::uncaught_exceptions() > exceptions_) return;
    tm_merge_all(array_, communicator_);
    // An empty split, for the destructor of split_ to merge.
    tm_split(array_, 0, detail::Number<char>::kind(TM_ADD));
  }

 private:
  split split_;
  void* array_;
  MPI_Comm communicator_;
  int exceptions_ = std::uncaught_exceptions();
};

}  // namespace libtm

#endif

#endif

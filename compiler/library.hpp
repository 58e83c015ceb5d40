// What instrumented code does in place of calling a function of the C or C++ library, or of libtm.
#pragma once

#include <string_view>

namespace libtm::compiler {

enum class Handling {
  unknown,
  pure,        // it touches no shared memory, or does so through libtm
  rolls_back,  // the same, and it may roll the transaction back
  writes,      // the same, and it counts as a write
  in_place,    // the same, and it must find the transaction's writes in memory
  formats,    // pure if every pointer that it gets is to the transaction's own frames or a constant
  seldom,     // it makes the transaction irrevocable, on a path that is not worth a remark
  dropped,    // the logs do its work
  replaced,   // by `other`, which takes the same arguments
  wrapped,    // by `other`, which takes the function as one more argument
  copies,     // memcpy and memmove
  fills,      // memset
  allocates,  // an operator new, whose operator delete is `other`
  releases,   // an operator delete, whose plainest form is `other`
};

struct Rule {
  Handling handling;
  std::string_view other = {};
};

Rule rule_for(std::string_view symbol);

}  // namespace libtm::compiler

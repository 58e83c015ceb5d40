#include "diagnostics/check/call_stacks.hpp"

#include <link.h>
#include <unwind.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "diagnostics/check/reports.hpp"
#include "platform/text/symbols.hpp"

namespace libtm::core::check {
namespace {

// False for the inline functions of libtm's headers, but for those that a body is inlined into, and
// for the functions of the C++ runtime that lead to a terminate handler.
bool is_of_program(const char* symbol) {
  const char* name = symbol + strspn(symbol, "_ZNKL0123456789");
  if (has_prefix(name, "libtm")) return strstr(name, "7attemptE") || strstr(name, "7iterateE");
  constexpr const char* kOthers[] = {"tm_",     "cxa_",   "cxxabi", "gxx_",
                                     "Unwind_", "clang_", "St9term"};
  return std::ranges::none_of(kOthers, [&](const char* other) { return has_prefix(name, other); });
}

}  // namespace

void CallStack::capture(uintptr_t limit) {
  struct Walk {
    CallStack& stack;
    uintptr_t limit;
  } walk{*this, limit};
  count_ = 0;
  _Unwind_Backtrace(
      [](_Unwind_Context* frame, void* argument) {
        auto& [stack, end] = *static_cast<Walk*>(argument);
        if (stack.count_ == kMostCalls || _Unwind_GetCFA(frame) > end) return _URC_END_OF_STACK;
        stack.calls_[stack.count_++] = _Unwind_GetIP(frame);
        return _URC_NO_REASON;
      },
      &walk);
}

uint64_t CallStack::hash() const {
  uint64_t digest = 0;
  for (const uintptr_t call : calls()) digest = mixed(digest, call);
  return digest;
}

// Without symbols, the outermost call has to do.
uintptr_t CallStack::describe(Text& into) const {
  const link_map* const library = module_of(reinterpret_cast<void*>(is_of_program));
  uintptr_t place = 0;
  Text function;
  for (const uintptr_t next : calls()) {
    const uintptr_t call = next - 1;
    const link_map* module = module_of(reinterpret_cast<void*>(call));
    if (module == nullptr || module == library) continue;
    const bool is_named = name_function(reinterpret_cast<void*>(call), is_of_program, function);
    place = call;
    if (is_named) break;
  }
  const link_map* module = module_of(reinterpret_cast<void*>(place));
  if (module == nullptr) return into.append("an unknown place"), 0;
  into.append("%s+%#zx", module->l_name[0] != '\0' ? module->l_name : program_invocation_name,
              place - module->l_addr);
  if (function.c_str()[0] != '\0') into.append(" in %.200s", function.c_str());
  return place;
}

}  // namespace libtm::core::check

// Errors and remarks. Clang keeps lines for them under -g and under any -Rpass option.
#include <llvm/Demangle/Demangle.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/DiagnosticInfo.h>

#include <set>

#include "steps.hpp"

namespace libtm::compiler {
namespace {

bool is_in_library(const DILocation& location) {
  const StringRef file = location.getFilename();
  return file.contains("/include/c++/") || file.contains("include/tm/") ||
         file.starts_with("/usr/include/");
}

// The innermost, of the calls that were inlined here, that is in the program's own source.
const DILocation* best_location(const Instruction& instruction) {
  const DILocation* location = instruction.getDebugLoc();
  while (location != nullptr && (is_in_library(*location) || location->getLine() == 0) &&
         location->getInlinedAt() != nullptr)
    location = location->getInlinedAt();
  return location;
}

}  // namespace

void report_error(const Instruction& at, StringRef site, const Twine& message) {
  const std::string text = ("libtm: " + message + " (the block is at " + site + ")").str();
  at.getContext().diagnose(DiagnosticInfoUnsupported(*at.getFunction(), text, at.getDebugLoc()));
}

std::string place_of(const Instruction& instruction) {
  const DILocation* const location = best_location(instruction);
  if (location == nullptr) return name_for_people(instruction.getFunction()->getName());
  return (location->getFilename() + ":" + Twine(location->getLine())).str();
}

bool is_in_own_source(const Instruction& instruction) {
  const DILocation* const location = instruction.getDebugLoc();
  return location != nullptr && !is_in_library(*location);
}

std::string name_for_people(StringRef symbol) {
  if (symbol == "__cxa_allocate_exception") return "__cxa_throw";
  return demangle(symbol.split('.').first.str());
}

void report_irrevocable(const Instruction& at, const Twine& message) {
  static std::set<std::string> said;  // inlining makes copies
  const std::string text = ("libtm: " + message).str();
  if (!said.insert(place_of(at) + text).second) return;
  OptimizationRemarkMissed remark("libtm", "Irrevocable", DebugLoc(best_location(at)),
                                  at.getParent());
  remark << text;
  at.getContext().diagnose(remark);
}

}  // namespace libtm::compiler

#include "diagnostics/check/missed_splits.hpp"

#include "diagnostics/check/call_stacks.hpp"
#include "diagnostics/check/reports.hpp"
#include "features/splits/index.hpp"

namespace libtm::core::check {
namespace {

constinit SeenSet<4096> edges_reached;

const Split* split_at(uintptr_t address, size_t size) {
  return split_index.find(reinterpret_cast<void*>(address), size);
}

// Whether an end of a split array with that reduction lies between the two.
bool is_edge(uintptr_t address, uintptr_t neighbour, Reduction by) {
  const Split* own = split_at(address, by.size());
  const Split* other = split_at(neighbour, by.size());
  if ((own == nullptr) == (other == nullptr)) return false;
  return (own != nullptr ? own : other)->has_kind(by.kind());
}

}  // namespace

void look_for_missed_split(Transaction& tx, const void* address, Reduction by) {
  const uintptr_t element = bits_of(address);
  const Split* split = split_at(element, by.size());
  if (split != nullptr && !split->has_kind(by.kind())) {
    return report(tx,
                  "reduces a split array with another %s than the split's, so it has to run "
                  "alone; use the same in TM_SPLIT and TM_RDX, or call TM_MERGE first",
                  by.op() != split->by.op() ? "operator" : "type");
  }
  // What lies across an edge may be another variable. It counts as an element only if the very same
  // calls reduce on both sides.
  const uintptr_t neighbours[] = {element - by.size(), element + by.size()};
  const auto is_across = [&](uintptr_t neighbour) { return is_edge(element, neighbour, by); };
  if (std::ranges::none_of(neighbours, is_across)) return;
  CallStack stack;
  stack.capture();
  const uint64_t calls = stack.hash();
  for (const uintptr_t neighbour : neighbours) {
    if (is_across(neighbour) && edges_reached.add(mixed(mixed(calls, element), neighbour)) &&
        edges_reached.contains(mixed(mixed(calls, neighbour), element))) {
      report(tx,
             "reduces the elements on both sides of an end of a split array; check the index, or "
             "give TM_SPLIT the whole array");
    }
  }
}

}  // namespace libtm::core::check

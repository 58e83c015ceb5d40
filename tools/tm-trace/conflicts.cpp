#include "conflicts.hpp"

#include <algorithm>
#include <tuple>

namespace libtm::trace {
namespace {

struct Change {
  size_t chunk = 0;  // from 1; 0 is never
  char op = 0;       // 0 for a write
};

struct History {
  Change latest;
  Change before;          // the latest by an earlier chunk than that
  size_t written_in = 0;  // a chunk that has written it reads its own value
  size_t read_counted = 0;
  size_t overwrite_counted = 0;
};

}  // namespace

void Conflicts::add(const Batch& batch, const std::vector<uint32_t>& runs, size_t window) {
  std::unordered_map<uint64_t, History> histories;
  for (size_t chunk = 1; chunk <= batch.chunks(); ++chunk) {
    for (const Event& event : batch.chunk(chunk - 1)) {
      if (event.kind == Kind::iteration_end) continue;
      const bool is_read = event.kind == Kind::read;
      if (is_read && !histories.contains(event.address)) continue;
      History& history = histories[event.address];
      const Change rival = history.latest.chunk == chunk ? history.before : history.latest;
      const bool commutes = event.op != 0 && event.op == rival.op;
      size_t& counted = is_read ? history.read_counted : history.overwrite_counted;
      if (rival.chunk != 0 && chunk - rival.chunk <= window && !commutes &&
          history.written_in != chunk && counted != chunk) {
        Conflict& conflict = by_address_[event.address];
        const bool is_new = history.read_counted != chunk && history.overwrite_counted != chunk;
        conflict.address = event.address;
        ++(is_read ? conflict.reads : conflict.overwrites);
        if (is_new && runs[chunk - 1] > 1) ++conflict.reruns;
        counted = chunk;
      }
      if (is_read) continue;
      history.before = rival;
      history.latest = {chunk, event.op};
      if (event.kind == Kind::write) history.written_in = chunk;
    }
  }
}

// Reads come first because they conflict on every engine; and the order does not depend on timing.
std::vector<Conflict> Conflicts::worst(size_t count) const {
  std::vector<Conflict> all;
  all.reserve(by_address_.size());
  for (const auto& [address, conflict] : by_address_) all.push_back(conflict);
  std::sort(all.begin(), all.end(), [](const Conflict& a, const Conflict& b) {
    return std::tie(b.reads, b.overwrites, a.address) < std::tie(a.reads, a.overwrites, b.address);
  });
  all.resize(std::min(count, all.size()));
  return all;
}

}  // namespace libtm::trace

#include "contention/commit_heuristics.hpp"

#include <algorithm>

namespace libtm::core {

void Casualties::add(const Effort& reader, uint64_t conflicts) {
  constexpr uint64_t kGiantReads = 100;
  constexpr uint64_t kStarvingPriority = 8;
  ++count_;
  conflicts_ += conflicts;
  most_reads_ = std::max(most_reads_, reader.reads);
  highest_priority_ = std::max(highest_priority_, reader.priority);
  sizes_ += reader.size();
  priorities_ += reader.priority;
  weighted_reads_ += reader.reads * reader.priority;
  includes_starving_giant_ |= reader.reads >= kGiantReads * committer_.reads &&
                              reader.priority >= kStarvingPriority * committer_.priority;
}

bool Casualties::outweigh_committer(CommitHeuristic heuristic) const {
  if (count_ == 0) return false;
  switch (heuristic) {
    case CommitHeuristic::iwork:
      return committer_.size() * committer_.priority < conflicts_;
    case CommitHeuristic::ifair:
      return !ifair_lets_commit();
    case CommitHeuristic::iprio:
      return !iprio_lets_commit();
    default:
      return false;
  }
}

bool Casualties::ifair_lets_commit() const {
  if (includes_starving_giant_) return false;
  return committer_.size() * count_ > weighted_reads_ || committer_.size() > most_reads_;
}

bool Casualties::iprio_lets_commit() const {
  return committer_.priority >= highest_priority_ || committer_.reads > most_reads_ ||
         committer_.size() * count_ > sizes_ + priorities_ * count_;
}

}  // namespace libtm::core

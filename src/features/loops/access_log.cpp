#include "features/loops/access_log.hpp"

#include "sets/reduction.hpp"

namespace libtm::core {

using Step = AccessLog::Step;

void Applier::Cursor::skip_unit() {
  while (step->kind != Step::Kind::end_of_unit) ++step;
  iteration = step->bits;
  reads_done = step->reads;
  ++step;
}

void Applier::start_at(const Loop& loop, uint64_t iteration) {
  loop_ = &loop;
  next_ = iteration;
  chunks_done_ = 0;
  start_chunk();
}

void Applier::start_chunk() {
  undo_.clear();
  start_of_chunk_ = next_;
  end_of_chunk_ = next_ + loop_->count_from(next_, 0);
}

bool Applier::try_reserve(size_t entries) {
  while (undo_.capacity() - undo_.size() < entries) {
    if (!undo_.try_grow()) return false;
  }
  return true;
}

void Applier::undo_down_to(const tm_undo_entry* last) {
  while (undo_.end() != last) {
    const tm_undo_entry entry = undo_.pop();
    store_shared(entry.address, entry.bits, entry.size);
  }
}

// Each location is touched only while all the earlier reads are known to hold, so it is one that
// the body would touch now.
void Applier::apply(Cursor& cursor) {
  if (!try_reserve(cursor.last_step - cursor.step)) return;
  const tm_undo_entry* before_unit = undo_.end();
  const ValueRead* const reads = cursor.reads;
  const ValueRead* read = reads + cursor.reads_done;
  for (const Step *step = cursor.step, *last = cursor.last_step; step != last; ++step) {
    for (const ValueRead* until = reads + step->reads; read != until; ++read) {
      if (!read->still_holds()) [[unlikely]]
        return undo_down_to(before_unit);
    }
    if (step->kind == Step::Kind::write) {
      undo_.push_into_room({step->address, load_shared(step->address, step->form), step->form});
      store_shared(step->address, step->bits, step->form);
    } else if (step->kind == Step::Kind::reduction) {
      const Reduction by(step->form);
      undo_.push_into_room({step->address, load_shared(step->address, by.size()), by.size()});
      by.apply_to_shared(step->address, step->bits);
    } else {
      cursor.step = step + 1;
      cursor.reads_done = step->reads;
      cursor.iteration = next_ = step->bits;
      if (next_ == end_of_chunk_) {
        ++chunks_done_;
        start_chunk();
      }
      before_unit = undo_.end();
    }
  }
}

void Applier::take_back_chunk() {
  undo_down_to(undo_.begin());
  next_ = start_of_chunk_;
}

}  // namespace libtm::core

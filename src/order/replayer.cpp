#include "order/replayer.hpp"

#include <unistd.h>

#include <algorithm>
#include <cinttypes>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <utility>

#include "platform/text/message.hpp"

namespace libtm::core {

using namespace log_format;

namespace {

// Never freed: other threads may run transactions while the process exits.
template <class Element>
std::span<Element> make_array(size_t count) {
  void* memory = aligned_alloc(kCacheLine, (count * sizeof(Element) + kCacheLine) & -kCacheLine);
  if (memory == nullptr) die("out of memory for the log of TM_REPLAY; raise the memory limit");
  std::uninitialized_value_construct_n(static_cast<Element*>(memory), count);
  return {static_cast<Element*>(memory), count};
}

bool is_last(const Record& record) {
  return record.tag == Tag::unwritten || record.tag == Tag::finish;
}

int length_of(std::string_view text) { return static_cast<int>(text.size()); }

bool has_line(std::string_view site) {
  const size_t colon = site.find_last_not_of("0123456789");
  return colon != std::string_view::npos && colon + 1 != site.size() && site[colon] == ':';
}

}  // namespace

// ---- Reading the log ----

void Replayer::open(const char* path) {
  Text problem;
  path_ = path;
  log_ = load(path, summary_, problem);
  if (log_.empty()) refuse("TM_REPLAY=%s %s", path, problem.c_str());
  version_in_use = summary_.version;
  index_log();
  cursor_ = Cursor(log_);
  call_next();
}

void Replayer::index_log() {
  threads_ = make_array<Thread>(summary_.threads);
  sources_ = make_array<Source>(summary_.sources);
  stays_ = make_array<Stay>(summary_.leaves).data();
  batches_ = make_array<Batch>(summary_.batches).data();
  Batch* new_batch = batches_;
  uint64_t gathers = 0;
  Thread* new_thread = threads_.data();
  Source* new_source = sources_.data();
  Stay* new_stay = stays_;
  Cursor cursor(log_);
  for (Record record; cursor.next(record) && !is_last(record);) {
    if (record.tag == Tag::commit) {
      ++threads_[sources_[record.number].thread].commits_in_log;
    } else if (record.tag == Tag::source) {
      *new_source++ = {static_cast<uint32_t>(record.number), record.site, nullptr};
    } else if (record.tag == Tag::thread) {
      new_thread->name = record.number;
      new_thread->last_stay = &new_thread->stay;
      ++new_thread;
    } else if (record.tag == Tag::leave) {
      Thread& thread = threads_[record.number];
      new_stay->commits_by_end = thread.commits_in_log;
      *thread.last_stay = new_stay;
      thread.last_stay = &new_stay++->next;
    } else if (record.tag == Tag::reductions) {
      Thread& thread = threads_[record.number];
      Batch* const last = std::exchange(thread.last_batch, new_batch);
      *new_batch = {gathers, (last != nullptr ? last->reductions_by_end : 0) + record.count,
                    nullptr};
      (last != nullptr ? last->next : thread.batch) = new_batch++;
    } else if (record.tag == Tag::gather) {
      ++gathers;
    }
  }
}

void Replayer::call_next() {
  Record record;
  while (cursor_.next(record) && !is_last(record) && record.tag != Tag::commit) {
    if (record.tag == Tag::reductions)
      threads_[record.number].reductions_due.fetch_add(record.count);
    if (record.tag == Tag::gather) is_gather_due_.store(true);
  }
  if (record.tag == Tag::commit) {
    const uint32_t thread = sources_[record.number].thread;
    holder_.store(thread, std::memory_order_relaxed);  // only for messages
    due_.exchange(record.number);
    fence_after_load();
    return threads_[thread].called.notify_all();
  }
  due_.exchange(kOver);
  fence_after_load();
  for (Thread& thread : threads_) thread.called.notify_all();
  ended_.notify_all();
  gathered_.notify_all();
}

// ---- Turns ----

bool Replayer::try_take_turn(Ticket& ticket) {
  check_is_expected(ticket);
  uint32_t due = due_.load();
  if (due == kOver) {
    note_end(ticket);
    return true;
  }
  if (due == kBusy || sources_[due].thread != ticket.member().replayed_as) return false;
  if (find_late_reducer() != nullptr) return false;
  if (!due_.compare_exchange_strong(due, kBusy)) return false;
  if (sources_[due].seen != ticket.site) check_site(sources_[due], ticket.site);
  return true;
}

bool Replayer::take_turn(Ticket& ticket, Alarm& alarm) {
  const Member& member = ticket.member();
  const bool is_in_log = member.replayed_as != Member::kNone;
  return alarm.wait_until(
      is_in_log ? threads_[member.replayed_as].called : ended_,
      [&] { return try_take_turn(ticket); }, [&] { explain_stall(member); },
      {.expect = is_in_log ? Expect::next : Expect::late, .fenced = true, .progress = &commits_});
}

void Replayer::pass_turn(Ticket& ticket) {
  if (due_.load() == kOver) return;
  ++threads_[ticket.member().replayed_as].commits;
  // Relaxed: only for messages and as a sign of progress.
  commits_.store(commits_.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
  if (is_gather_due_.load()) {
    is_gather_due_.store(false);
    gathers_.fetch_add(1);
    gathered_.notify_all();
  }
  call_next();
}

// ---- Lone reductions of split data ----

const Replayer::Thread* Replayer::find_late_reducer() const {
  if (!is_gather_due_.load()) return nullptr;
  const auto late = std::ranges::find_if(threads_, [](const Thread& thread) {
    return thread.reductions.load() < thread.reductions_due.load();
  });
  return late != threads_.end() ? &*late : nullptr;
}

bool Replayer::may_reduce(const Member& member) {
  const Batch* batch =
      member.replayed_as != Member::kNone ? threads_[member.replayed_as].batch : nullptr;
  return gathers_.load() >= (batch != nullptr ? batch->gathers_before : summary_.gathers) ||
         due_.load() == kOver;
}

bool Replayer::try_count_reduction(const Member& member) {
  if (!may_reduce(member)) return false;
  if (member.replayed_as == Member::kNone) return true;
  Thread& thread = threads_[member.replayed_as];
  if (thread.batch == nullptr) return true;
  // Relaxed: the gather goes on to wait for the reduction itself.
  const uint64_t made = thread.reductions.load(std::memory_order_relaxed) + 1;
  thread.reductions.store(made, std::memory_order_relaxed);
  if (made >= thread.batch->reductions_by_end) {
    thread.batch = thread.batch->next;
    threads_[holder_.load()].called.notify_all();
  }
  return true;
}

void Replayer::wait_to_reduce(const Member& member) {
  wait_until(
      gathered_, [&] { return may_reduce(member); }, [&] { explain_stall(member); },
      {.progress = &commits_});
}

// ---- Threads ----

void Replayer::enter(Member& member) {
  const auto thread = std::ranges::find(threads_, member.name, &Thread::name);
  member.replayed_as = Member::kNone;
  if (thread == threads_.end()) return;
  if (thread->system_id.exchange(gettid()) != 0) {
    die("TM_REPLAY cannot tell two threads apart that are both %s; give each its own id",
        describe_thread(member.name).c_str());
  }
  member.replayed_as = thread - threads_.begin();
  thread->commits_at_entry = thread->commits;
}

// A stay without commits is in the log only for a thread with an id; see Recorder::leave().
void Replayer::leave(Member& member) {
  if (member.replayed_as == Member::kNone) return;
  Thread& thread = threads_[member.replayed_as];
  member.replayed_as = Member::kNone;
  if (is_id(thread.name) || thread.commits != thread.commits_at_entry) {
    const Stay* stay = thread.stay;
    const uint64_t expected = stay != nullptr ? stay->commits_by_end : thread.commits_in_log;
    if (thread.commits < expected) {
      depart("%s exits after %" PRIu64 " commits, and made %" PRIu64 " in the log",
             describe_thread(thread.name).c_str(), thread.commits, expected);
    }
    if (stay != nullptr) thread.stay = stay->next;
  }
  thread.system_id.store(0);
}

// ---- Departures ----

void Replayer::depart(const char* format, ...) const {
  char what[768];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(what, sizeof what, format, arguments);
  va_end(arguments);
  die("the run departs from TM_REPLAY=%s at commit %" PRIu64 " of %" PRIu64
      ": %s; use the same program, input and number of threads, and share data only in "
      "transactions",
      path_, commits_.load() + 1, summary_.commits, what);
}

void Replayer::check_is_expected(Ticket& ticket) {
  const Member& member = ticket.member();
  if (member.replayed_as == Member::kNone) return;
  const Thread& thread = threads_[member.replayed_as];
  if (thread.stay == nullptr || thread.commits < thread.stay->commits_by_end) return;
  const std::string_view site = site_text(ticket.site);
  depart("%s begins a transaction at %.*s, and exited after its %" PRIu64 " commits in the log",
         describe_thread(thread.name).c_str(), length_of(site), site.data(), thread.commits);
}

// A site that the log has never heard of is taken for an edit of the source, such as a printf
// added while debugging, as long as it keeps standing for the same one.
void Replayer::check_site(Source& source, const char* site) {
  const std::string_view text = site_text(site);
  const bool is_first = source.seen == nullptr;
  if (text != (is_first ? source.site : site_text(source.seen))) {
    const bool is_logged = std::ranges::find(sources_, text, &Source::site) != sources_.end();
    // Version 1.0 named a C++ transaction by its function, which may have several.
    if (!is_logged && has_line(text) && !has_line(source.site)) return;
    const Text thread = describe_thread(threads_[source.thread].name);
    if (!is_first || is_logged) {
      depart("%s runs the transaction at %.*s, and the log has the one at %.*s", thread.c_str(),
             length_of(text), text.data(), length_of(source.site), source.site.data());
    }
    if (!std::exchange(has_noted_edit_, true)) {
      warn("at commit %" PRIu64
           " of TM_REPLAY=%s, %s runs the transaction at %.*s, and the log has one at %.*s; the "
           "replay goes on, in case the source was only edited",
           commits_.load() + 1, path_, thread.c_str(), length_of(text), text.data(),
           length_of(source.site), source.site.data());
    }
  }
  source.seen = site;
}

void Replayer::explain_stall(const Member& member) {
  if (due_.load() == kOver) return;
  const Thread* late = find_late_reducer();
  const Thread& holder = late != nullptr ? *late : threads_[holder_.load()];
  const Text name = describe_thread(holder.name);
  const int system_id = holder.system_id.load();
  if (system_id == 0) depart("the log has %s next, which is not running", name.c_str());
  warn(
      "stalled at commit %" PRIu64
      " of TM_REPLAY=%s: %s waits for its turn, and %s (system thread %d) holds it; if that thread "
      "is blocked, the run has departed from the log",
      commits_.load() + 1, path_, describe_thread(member.name).c_str(), name.c_str(), system_id);
}

// No departure yet: a run that exits or crashes leaves other threads' transactions unrecorded.
void Replayer::note_end(Ticket& ticket) {
  if (has_noted_end_.load() || has_noted_end_.exchange(true)) return;
  const std::string_view site = site_text(ticket.site);
  warn("TM_REPLAY=%s ends after commit %" PRIu64
       ", where the recorded run %s, and %s goes on at %.*s; from here the order depends on timing",
       path_, summary_.commits, summary_.is_finished ? "exited" : "was cut short",
       describe_thread(ticket.member().name).c_str(), length_of(site), site.data());
}

void Replayer::finish() {
  if (due_.load() == kOver) return;
  warn("the run departs from TM_REPLAY=%s at commit %" PRIu64 " of %" PRIu64
       ": it exits, and the log has %s next; use the same program, input and number of threads",
       path_, commits_.load() + 1, summary_.commits,
       describe_thread(threads_[holder_.load()].name).c_str());
}

}  // namespace libtm::core

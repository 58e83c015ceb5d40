#include "runtime/ordering/membership.hpp"

#include <sys/stat.h>

#include "config/settings.hpp"
#include "order/standing_order.hpp"
#include "order/thread_names.hpp"
#include "platform/text/message.hpp"
#include "runtime/threads/registry.hpp"

namespace libtm::core {
namespace {

static_assert(RoundRobin::kMostSlots >= kMaxThreads);

constinit bool is_round_on = false;
constinit StandingOrder& order = standing_order;

bool has_slot(const Transaction& tx) { return tx.ticket.self.slot != Member::kNone; }

// A thread that is in no order pays nothing for it.
void choose_sequencer(Transaction& tx) {
  const bool is_governed = order.has_log() || order.round.is_present(tx.ticket.self);
  tx.set_standing_sequencer(is_governed ? &order : nullptr);
}

void take_slot(Transaction& tx) {
  if (is_round_on && !has_slot(tx)) order.round.add(tx.ticket.self, tx.ticket.thread_id);
  choose_sequencer(tx);
}

bool is_same_file(const char* one, const char* other) {
  struct stat a {};
  struct stat b {};
  return stat(one, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

// The priority puts it after the program's own destructors, in a static link too.
[[gnu::destructor(101)]] void finish_logs() {
  if (order.is_recording) order.recorder.finish();
  if (order.is_replaying) order.replayer.finish();
}

}  // namespace

bool has_round() { return is_round_on; }

void start_sequencers() {
  const char* record = settings.record.data();
  const char* replay = settings.replay.data();
  if (is_same_file(record, replay)) {
    refuse("TM_RECORD=%s is the log that TM_REPLAY reads; unset one, or name another file", record);
  }
  order.is_replaying = !settings.replay.empty();
  if (order.is_replaying) order.replayer.open(replay);
  order.is_recording = !settings.record.empty() && order.recorder.open(record);
  is_round_on = settings.sequencer == SequencerChoice::by_engine
                    ? chosen_engine.load()->prefers_round
                    : settings.sequencer == SequencerChoice::round_robin;
  if (order.is_replaying) is_round_on = false;
  form_team(0);
}

// The logs are the parent's.
void order_after_fork() {
  Transaction* tx = current_if_registered();
  order.is_recording = order.is_replaying = false;
  order.recorder.after_fork();
  order.round.after_fork(tx != nullptr ? &tx->ticket.self : nullptr);
  if (tx != nullptr) choose_sequencer(*tx);
}

void form_team(long threads) {
  if (threads == 0) threads = static_cast<long>(settings.team_size);
  if (!is_round_on || threads == 0) return;
  Transaction* tx = current_if_registered();
  order.round.form(threads, tx != nullptr ? &tx->ticket.self : nullptr);
  if (tx != nullptr) take_slot(*tx);
}

void dissolve_team() {
  if (is_round_on) order.round.form(settings.team_size, nullptr);
}

void enter_order(Transaction& tx, long id) {
  Ticket& ticket = tx.ticket;
  const bool is_in_order = tx.standing_sequencer != nullptr || has_slot(tx);
  if (is_in_order && id == ticket.thread_id) return;
  if (is_in_order) leave_order(tx);
  ticket.thread_id = id;
  if (order.has_log()) ticket.self.name = name_of_this_thread(id);
  if (order.is_replaying) order.replayer.enter(ticket.self);
  take_slot(tx);
}

void leave_order(Transaction& tx) {
  if (has_slot(tx)) order.round.remove(tx.ticket.self);
  if (order.is_replaying) order.replayer.leave(tx.ticket.self);
  if (order.is_recording) order.recorder.leave(tx.ticket.self);
}

void pause_order(Transaction& tx) {
  if (!has_slot(tx)) return;
  order.round.pause(tx.ticket.self);
  choose_sequencer(tx);
}

void resume_order(Transaction& tx) {
  if (!has_slot(tx)) return;
  order.round.resume(tx.ticket.self);
  choose_sequencer(tx);
}

}  // namespace libtm::core

// All that an engine uses of the runtime. runtime/descriptor/engine.hpp says what it must give.
#pragma once

#include "config/settings.hpp"
#include "platform/allocation.hpp"
#include "platform/sync/mutex.hpp"
#include "platform/text/message.hpp"
#include "platform/time.hpp"
#include "runtime/access/alone.hpp"         // running with nobody else
#include "runtime/access/entry_points.hpp"  // access_of(), use(), restart()
#include "runtime/core/rollback.hpp"        // rerun()
#include "runtime/data/undo.hpp"            // log_undo()
#include "runtime/memory/backlog.hpp"
#include "runtime/memory/lifetimes.hpp"
#include "runtime/memory/reclamation.hpp"   // attempts_may_overlap
#include "runtime/ordering/membership.hpp"  // has_round()
#include "runtime/ordering/turns.hpp"       // take_turn()
#include "runtime/reductions/queue.hpp"     // write_back()
#include "runtime/threads/enemies.hpp"      // conflicts with other attempts
#include "runtime/threads/gate.hpp"
#include "runtime/threads/per_thread.hpp"

#pragma once

#include <cstdint>

namespace libtm::core {

// What the thread's latest chunk of a loop spent in other features, and a longer chunk would spend
// only once. Split arrays report their copying here, and the loop makes chunks long enough to pay.
[[gnu::tls_model("initial-exec")]] inline constinit thread_local uint64_t fixed_chunk_cost_ns = 0;

}  // namespace libtm::core

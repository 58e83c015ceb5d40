#pragma once

namespace libtm::core::check {

// From here on second_run hears of the program's plain allocations, output and locks.
void watch_side_effects();

}  // namespace libtm::core::check

// TM_CHECK: shows the program's mistakes in its first test run. It is in check/.
#pragma once

namespace libtm::core::check {

// When the library loads.
void start();

// The block is no leak, whatever a rollback does.
void keep(const void* block);

}  // namespace libtm::core::check

#include "platform/htm/native.hpp"

namespace libtm::core::htm {

Hardware* advertised_hardware(bool /*is_forced*/) { return nullptr; }

}  // namespace libtm::core::htm

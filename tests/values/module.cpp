// For unloading.cpp: values that wait in a batch, and whose destructors are this module's code.
#include <string>

#include <tm/containers.hpp>

namespace {

libtm::var<std::string> name;
libtm::map<int, std::string> names;

}  // namespace

extern "C" [[gnu::visibility("default")]] void replace_names() {
  name = "a name";
  names.insert_or_assign(1, "a name");
}

#include <hwloc.h>
#include <hwloc/glibc-sched.h>
#include <pthread.h>
#include <unistd.h>

#include "platform/affinity.hpp"
#include "platform/message.hpp"
#include "platform/topology.hpp"

namespace libtm::core {
namespace {

// Restricted to the CPUs that the process may use.
hwloc_topology_t topology() {
  static hwloc_topology_t loaded;
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, [] {
    hwloc_bitmap_t allowed = hwloc_bitmap_alloc();
    if (allowed == nullptr || hwloc_topology_init(&loaded) != 0 ||
        hwloc_topology_load(loaded) != 0) {
      die("hwloc cannot read the machine's topology (%m); build with -Dhwloc=disabled");
    }
    hwloc_cpuset_from_glibc_sched_affinity(loaded, allowed, &initial_affinity(), sizeof(cpu_set_t));
    hwloc_topology_restrict(loaded, allowed, HWLOC_RESTRICT_FLAG_REMOVE_CPULESS);
    hwloc_bitmap_free(allowed);
  });
  return loaded;
}

// Successive numbers take different branches as near the root as they can.
hwloc_obj_t scattered_cpu(unsigned number) {
  hwloc_obj_t object = hwloc_get_root_obj(topology());
  while (object->arity != 0) {
    const unsigned branches = object->arity;
    object = object->children[number % branches];
    number /= branches;
  }
  return object;
}

hwloc_obj_t compact_cpu(unsigned number) {
  const unsigned cpus = hwloc_get_nbobjs_by_type(topology(), HWLOC_OBJ_PU);
  return hwloc_get_obj_by_type(topology(), HWLOC_OBJ_PU, number % cpus);
}

}  // namespace

unsigned usable_cores() {
  const int cores = hwloc_get_nbobjs_by_type(topology(), HWLOC_OBJ_CORE);
  return cores > 0 ? cores : allowed_cpus();
}

void pin_thread(Pinning pinning, unsigned thread_number) {
  if (pinning == Pinning::compact) bind_to_cpu(compact_cpu(thread_number)->os_index);
  if (pinning == Pinning::scatter) bind_to_cpu(scattered_cpu(thread_number)->os_index);
}

void interleave_over_numa_nodes(void* memory, size_t bytes) {
  // Most machines have one node; spare them the loading of the topology.
  if (access("/sys/devices/system/node/node1", F_OK) != 0) return;
  hwloc_set_area_membind(topology(), memory, bytes, hwloc_topology_get_topology_nodeset(topology()),
                         HWLOC_MEMBIND_INTERLEAVE, HWLOC_MEMBIND_BYNODESET);
}

const char* topology_source() { return "hwloc " HWLOC_VERSION; }

}  // namespace libtm::core

#include "library.hpp"

#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "heap.hpp"

namespace explorer {
namespace {

struct Region {
  uintptr_t begin = 0;
  uintptr_t end = 0;
};

struct SavedPage {
  void* address;
  std::vector<char> contents;
};

const size_t page_size = sysconf(_SC_PAGESIZE);
std::string loaded_path;
uintptr_t base = 0;
Region data;
Region kept_heap;
std::span<char> tls;
std::vector<char> saved_tls;
std::vector<SavedPage> saved_pages;

int find_segments(dl_phdr_info* object, size_t /*size*/, void* /*unused*/) {
  if (object->dlpi_addr != base) return 0;
  for (const auto& segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
    const uintptr_t begin = base + segment.p_vaddr;
    if (segment.p_type == PT_LOAD && (segment.p_flags & PF_W) != 0) {
      data = {begin & -page_size, begin + segment.p_memsz};
    } else if (segment.p_type == PT_TLS) {
      tls = {static_cast<char*>(object->dlpi_tls_data), segment.p_memsz};
    }
  }
  return 1;
}

}  // namespace

std::vector<Program> library::programs;
std::vector<Variant> library::variants;

void add_program(const Program& program) {
  for (const Program& other : library::programs) {
    if (strcmp(other.name, program.name) == 0) fail("two programs are named %s", program.name);
  }
  Program& added = library::programs.emplace_back(program);
  if (const char* script = program.script) {
    added.threads = 1 + static_cast<int>(std::count(script, script + strlen(script), '|'));
  }
  if (added.threads < 1 || added.threads > kMaxThreads) {
    fail("%s must have 1 to %d threads", program.name, kMaxThreads);
  }
}

void add_variant(const Variant& variant) { library::variants.push_back(variant); }

const EntryPoints& library::load(const std::string& path) {
  heap::map();
  loaded_path = path;
  void* handle = dlopen(path.c_str(), RTLD_NOW);
  link_map* map = nullptr;
  if (handle == nullptr || dlinfo(handle, RTLD_DI_LINKMAP, &map) != 0) fail("%s", dlerror());
  base = map->l_addr;
  const void* entry_points = dlsym(handle, "explorer_entry_points");
  // Looking a thread-local up is what makes the C library report their block.
  if (entry_points == nullptr || dlsym(handle, "tm_current") == nullptr) fail("%s", dlerror());
  dl_iterate_phdr(find_segments, nullptr);
  return *static_cast<const EntryPoints*>(entry_points);
}

const std::string& library::path() { return loaded_path; }
uintptr_t library::base_address() { return base; }
std::span<char> library::thread_locals() { return tls; }

void library::take_snapshot() {
  saved_tls.assign(tls.begin(), tls.end());
  kept_heap = {heap::kBase, heap::kBase + heap::keep_allocations()};
  for (const Region& region : {data, kept_heap}) {
    mprotect(reinterpret_cast<void*>(region.begin), region.end - region.begin, PROT_READ);
  }
}

// Allocating is safe: the fault comes from the explored library, never from within malloc.
bool library::handle_first_write(void* address) {
  const auto at = reinterpret_cast<uintptr_t>(address);
  const auto holds = [&](const Region& region) { return at >= region.begin && at < region.end; };
  if (!holds(data) && !holds(kept_heap)) return false;
  char* page = reinterpret_cast<char*>(at & -page_size);
  for (const SavedPage& saved : saved_pages) {
    if (saved.address == page) return false;
  }
  saved_pages.push_back({page, {page, page + page_size}});
  return mprotect(page, page_size, PROT_READ | PROT_WRITE) == 0;
}

void library::restore_snapshot() {
  for (const SavedPage& page : saved_pages) memcpy(page.address, page.contents.data(), page_size);
  std::copy(saved_tls.begin(), saved_tls.end(), tls.begin());
  heap::forget_schedule();
}

}  // namespace explorer

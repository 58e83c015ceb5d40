#include "platform/text/symbols.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <span>

namespace libtm::core {
namespace {

struct Module {
  uintptr_t address;  // sought; once found, as the file counts it
  const char* path;
};

int find_module(dl_phdr_info* info, size_t /*size*/, void* sought) {
  Module& module = *static_cast<Module*>(sought);
  const uintptr_t in_file = module.address - info->dlpi_addr;
  for (const Elf64_Phdr& segment : std::span(info->dlpi_phdr, info->dlpi_phnum)) {
    if (segment.p_type != PT_LOAD || in_file - segment.p_vaddr >= segment.p_memsz) continue;
    module = {in_file, info->dlpi_name[0] != '\0' ? info->dlpi_name : "/proc/self/exe"};
    return 1;
  }
  return 0;
}

// Empty unless it lies wholly in the file, which may have been replaced since it was loaded.
template <class Entry>
std::span<const Entry> table_in(std::span<const char> file, uint64_t offset, uint64_t bytes) {
  if (offset > file.size() || bytes > file.size() - offset || offset % alignof(Entry) != 0)
    return {};
  return {reinterpret_cast<const Entry*>(file.data() + offset), bytes / sizeof(Entry)};
}

// A program that has C++ names has the C++ runtime too.
void append_demangled(const char* name, Text& into) {
  using Demangle = char* (*)(const char*, char*, size_t*, int*);
  const auto demangle = reinterpret_cast<Demangle>(dlsym(RTLD_DEFAULT, "__cxa_demangle"));
  const bool is_mangled = demangle != nullptr && strncmp(name, "_Z", 2) == 0;
  char* readable = is_mangled ? demangle(name, nullptr, nullptr, nullptr) : nullptr;
  into.append("%.400s", readable != nullptr ? readable : name);
  free(readable);
}

// Calls use(symbol's name, offset in it), and returns what that does.
bool find_in(std::span<const char> file, uintptr_t address, unsigned type, auto use) {
  const auto header = table_in<Elf64_Ehdr>(file, 0, sizeof(Elf64_Ehdr));
  if (header.empty() || memcmp(header[0].e_ident, ELFMAG, SELFMAG) != 0) return false;
  const auto sections =
      table_in<Elf64_Shdr>(file, header[0].e_shoff, header[0].e_shnum * sizeof(Elf64_Shdr));
  for (const Elf64_Shdr& section : sections) {
    const bool has_symbols = section.sh_type == SHT_SYMTAB || section.sh_type == SHT_DYNSYM;
    if (!has_symbols || section.sh_link >= sections.size()) continue;
    const Elf64_Shdr& strings = sections[section.sh_link];
    const auto names = table_in<char>(file, strings.sh_offset, strings.sh_size);
    if (names.empty() || names.back() != '\0') continue;
    for (const Elf64_Sym& symbol : table_in<Elf64_Sym>(file, section.sh_offset, section.sh_size)) {
      const uintptr_t offset = address - symbol.st_value;
      if (ELF64_ST_TYPE(symbol.st_info) != type || offset >= symbol.st_size ||
          symbol.st_name >= names.size()) {
        continue;
      }
      return use(&names[symbol.st_name], offset);
    }
  }
  return false;
}

bool find_symbol(const void* address, unsigned type, auto use) {
  Module module{reinterpret_cast<uintptr_t>(address), nullptr};
  if (dl_iterate_phdr(find_module, &module) == 0) return false;
  const int file = open(module.path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  struct stat facts {};
  const size_t size = fstat(file, &facts) == 0 ? facts.st_size : 0;
  void* bytes = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file, 0);
  close(file);
  if (bytes == MAP_FAILED) return false;
  const bool is_named = find_in({static_cast<const char*>(bytes), size}, module.address, type, use);
  munmap(bytes, size);
  return is_named;
}

}  // namespace

bool name_variable(const void* address, Text& into) {
  return find_symbol(address, STT_OBJECT, [&](const char* symbol, size_t offset) {
    append_demangled(symbol, into);
    if (offset != 0) into.append("+%zu", offset);
    return true;
  });
}

bool name_function(const void* address, bool (*is_wanted)(const char* symbol), Text& into) {
  return find_symbol(address, STT_FUNC, [&](const char* symbol, size_t /*offset*/) {
    if (!is_wanted(symbol)) return false;
    append_demangled(symbol, into);
    return true;
  });
}

const link_map* module_of(const void* address) {
  Dl_info info;
  void* module = nullptr;
  dladdr1(address, &info, &module, RTLD_DL_LINKMAP);
  return static_cast<const link_map*>(module);
}

}  // namespace libtm::core

#include "diagnostics/check/imports.hpp"

#include <dlfcn.h>
#include <link.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "platform/text/symbols.hpp"

namespace libtm::core::check {
namespace {

#if defined(__x86_64__)
constexpr unsigned kCallSlot = R_X86_64_JUMP_SLOT, kAddressSlot = R_X86_64_GLOB_DAT;
#elif defined(__aarch64__)
constexpr unsigned kCallSlot = R_AARCH64_JUMP_SLOT, kAddressSlot = R_AARCH64_GLOB_DAT;
#else
constexpr unsigned kCallSlot = R_PPC64_JMP_SLOT, kAddressSlot = R_PPC64_GLOB_DAT;
#endif

class Module {
 public:
  explicit Module(const dl_phdr_info& info)
      : base_(info.dlpi_addr), segments_(info.dlpi_phdr, info.dlpi_phnum) {}

  bool is_in(unsigned segment_type, uintptr_t address) const {
    for (const Elf64_Phdr& segment : segments_) {
      if (segment.p_type == segment_type && address - base_ - segment.p_vaddr < segment.p_memsz)
        return true;
    }
    return false;
  }

  // Calls visit(name, slot) for each function that it imports.
  void for_each_import(auto visit) const {
    const auto* symbols = table<Elf64_Sym>(DT_SYMTAB);
    const auto* names = table<char>(DT_STRTAB);
    for (const auto relocations :
         {relocations_in(DT_JMPREL, DT_PLTRELSZ), relocations_in(DT_RELA, DT_RELASZ)}) {
      for (const Elf64_Rela& relocation : relocations) {
        const unsigned type = ELF64_R_TYPE(relocation.r_info);
        if (type != kCallSlot && type != kAddressSlot) continue;
        visit(names + symbols[ELF64_R_SYM(relocation.r_info)].st_name, base_ + relocation.r_offset);
      }
    }
  }

  void store(uintptr_t slot, void* value) const {
    const auto page_size = static_cast<uintptr_t>(getpagesize());
    const uintptr_t page = slot & -page_size;
    const bool is_sealed = is_in(PT_GNU_RELRO, page + page_size - 1);
    if (is_sealed &&
        mprotect(reinterpret_cast<void*>(page), page_size, PROT_READ | PROT_WRITE) != 0)
      return;
    *reinterpret_cast<void**>(slot) = value;
    if (is_sealed) mprotect(reinterpret_cast<void*>(page), page_size, PROT_READ);
  }

 private:
  uintptr_t dynamic(Elf64_Sxword tag) const {
    for (const Elf64_Phdr& segment : segments_) {
      if (segment.p_type != PT_DYNAMIC) continue;
      for (const auto* entry = reinterpret_cast<Elf64_Dyn*>(base_ + segment.p_vaddr);
           entry->d_tag != DT_NULL; ++entry) {
        if (entry->d_tag == tag) return entry->d_un.d_val;
      }
    }
    return 0;
  }

  // The loader adds the base to these only where it can write to them.
  template <class Entry>
  const Entry* table(Elf64_Sxword tag) const {
    const uintptr_t address = dynamic(tag);
    return reinterpret_cast<const Entry*>(address < base_ ? base_ + address : address);
  }

  std::span<const Elf64_Rela> relocations_in(Elf64_Sxword tag, Elf64_Sxword size_tag) const {
    return {table<Elf64_Rela>(tag), dynamic(size_tag) / sizeof(Elf64_Rela)};
  }

  uintptr_t base_;
  std::span<const Elf64_Phdr> segments_;
};

void for_each_module(auto visit) {
  dl_iterate_phdr(
      [](dl_phdr_info* info, size_t /*size*/, void* visitor) {
        (*static_cast<decltype(visit)*>(visitor))(Module(*info), info->dlpi_name);
        return 0;
      },
      &visit);
}

uintptr_t address_of(const void* code) { return reinterpret_cast<uintptr_t>(code); }

// A program that is not position-independent and takes a function's address gets a stub for it.
// The whole process then knows the function by that stub, which jumps through the program's slot.
bool is_stub(const void* function) {
  Dl_info info;
  void* symbol = nullptr;
  return dladdr1(function, &info, &symbol, RTLD_DL_SYMENT) != 0 && symbol != nullptr &&
         static_cast<const Elf64_Sym*>(symbol)->st_shndx == SHN_UNDEF;
}

bool is_runtime_library(const char* path) {
  constexpr const char* kNames[] = {"/libstdc++.", "/libc++.",     "/libc++abi.",  "/libgcc_s.",
                                    "/libunwind.", "/libjemalloc", "/libtcmalloc", "/libmimalloc"};
  return std::ranges::any_of(kNames, [&](const char* name) { return strstr(path, name); });
}

}  // namespace

void* definition_of(const char* name) {
  void* const found = dlsym(RTLD_DEFAULT, name);
  if (found == nullptr || !is_stub(found)) return found;
  for (const link_map* module = module_of(found)->l_next; module != nullptr;
       module = module->l_next) {
    void* handle = dlopen(module->l_name, RTLD_LAZY | RTLD_NOLOAD);
    if (handle == nullptr) continue;
    void* function = dlsym(handle, name);
    dlclose(handle);
    if (function != nullptr && module_of(function) == module) return function;
  }
  return nullptr;
}

bool is_defined_by_program(const char* name) {
  const link_map* module = module_of(definition_of(name));
  return module != nullptr && module->l_prev == nullptr;
}

void redirect_imports(std::span<const Import> imports, Callers callers) {
  const bool spares_allocator = callers == Callers::program || !is_defined_by_program("malloc");
  const uintptr_t left_out[] = {reinterpret_cast<uintptr_t>(is_runtime_library), getauxval(AT_BASE),
                                address_of(definition_of("gnu_get_libc_version")),
                                spares_allocator ? address_of(definition_of("malloc")) : 0};
  for (const Import& import : imports) {
    void* const known_as = dlsym(RTLD_DEFAULT, import.name);
    void* const definition = definition_of(import.name);
    if (definition == nullptr) continue;
    for_each_module([&](const Module& module, const char* path) {
      const auto is_in_it = [&](uintptr_t address) { return module.is_in(PT_LOAD, address); };
      const bool is_left_out = std::ranges::any_of(left_out, is_in_it) ||
                               (callers == Callers::program && is_runtime_library(path));
      // One that is left out must not reach the replacement through a stub.
      if (is_left_out && known_as == definition) return;
      module.for_each_import([&](const char* name, uintptr_t slot) {
        if (strcmp(name, import.name) == 0)
          module.store(slot, is_left_out ? definition : import.replacement);
      });
    });
  }
}

}  // namespace libtm::core::check

// What ptrace and /proc tell of a stopped thread, and let its tracer change.
#pragma once

#include <elf.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/ptrace.h>
#include <sys/uio.h>
#include <sys/user.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

inline constexpr uint64_t kPage = 4096;

struct Range {
  uint64_t begin = 0;
  uint64_t end = 0;
};

struct Mapping : Range {
  std::string permissions;
  std::string file;

  bool is_writable() const { return permissions[1] == 'w'; }
  bool is_executable() const { return permissions[2] == 'x'; }
  bool is_shared() const { return permissions[3] == 's'; }
};

// The first bytes of an instruction.
struct Opcode {
  uint64_t bytes;
  unsigned length;

  uint64_t mask() const { return (uint64_t{1} << 8 * length) - 1; }
  bool starts(uint64_t code) const { return (code & mask()) == bytes; }
};

struct Tracee {
  pid_t id;

  user_regs_struct registers() const {
    user_regs_struct values{};
    ptrace(PTRACE_GETREGS, id, 0, &values);
    return values;
  }
  void set_registers(const user_regs_struct& values) const {
    ptrace(PTRACE_SETREGS, id, 0, &values);
  }

  std::string vector_registers() const {
    std::string values(16384, 0);
    iovec buffer{values.data(), values.size()};
    ptrace(PTRACE_GETREGSET, id, NT_X86_XSTATE, &buffer);
    return values.substr(0, buffer.iov_len);
  }
  void set_vector_registers(std::string values) const {
    iovec buffer{values.data(), values.size()};
    ptrace(PTRACE_SETREGSET, id, NT_X86_XSTATE, &buffer);
  }

  uint64_t code_at(uint64_t address) const { return ptrace(PTRACE_PEEKTEXT, id, address, 0); }
  void patch(uint64_t address, Opcode with) const {
    ptrace(PTRACE_POKETEXT, id, address, (code_at(address) & ~with.mask()) | with.bytes);
  }

  std::string read(Range range) const {
    std::string bytes(range.end - range.begin, 0);
    const iovec here{bytes.data(), bytes.size()};
    const iovec there{reinterpret_cast<void*>(range.begin), bytes.size()};
    process_vm_readv(id, &here, 1, &there, 1, 0);
    return bytes;
  }
  void write(uint64_t address, std::string bytes) const {
    const iovec here{bytes.data(), bytes.size()};
    const iovec there{reinterpret_cast<void*>(address), bytes.size()};
    process_vm_writev(id, &here, 1, &there, 1, 0);
  }

  std::vector<Mapping> mappings() const {
    std::vector<Mapping> all;
    std::ifstream maps(path("maps"));
    for (std::string line, skipped; std::getline(maps, line);) {
      Mapping& mapping = all.emplace_back();
      char dash = 0;
      std::istringstream(line) >> std::hex >> mapping.begin >> dash >> mapping.end >>
          mapping.permissions >> skipped >> skipped >> skipped >> mapping.file;
    }
    return all;
  }

  // The pages that are mapped, in rising order, with those that the kernel is moving or has swapped
  // out: an abort must not drop them. Empty before Linux 6.7, whose PAGEMAP_SCAN the build's
  // headers may lack.
  std::vector<Range> present_pages() const {
    constexpr uint64_t kIsPresent = 8, kIsSwapped = 16;
    struct Region {
      Range range;
      uint64_t categories;
    };
    static std::vector<Region> regions(65536);
    struct Scan {
      uint64_t size = sizeof(Scan), flags = 0, start = 0, end = 0x7ffffffff000, walk_end = 0;
      Region* found = regions.data();
      uint64_t room = regions.size(), most_pages = 0;
      uint64_t inverted = 0, required = 0, any_of = kIsPresent | kIsSwapped, returned = 0;
    } scan;
    const int pagemap = open(path("pagemap").c_str(), O_RDONLY);
    const int count = ioctl(pagemap, _IOWR('f', 16, Scan), &scan);
    close(pagemap);
    std::vector<Range> ranges(std::max(count, 0));
    for (size_t i = 0; i < ranges.size(); ++i) ranges[i] = regions[i].range;
    return ranges;
  }

  uint64_t page_faults() const { return statistic(10) + statistic(12); }
  uint64_t user_time_ticks() const { return statistic(14); }

  pid_t process() const {
    std::ifstream status(path("status"));
    for (std::string word; status >> word && word != "Tgid:";) continue;
    pid_t group = 0;
    status >> group;
    return group;
  }

 private:
  std::string path(const std::string& name) const {
    return "/proc/" + std::to_string(id) + "/" + name;
  }

  // By its number in proc(5).
  uint64_t statistic(unsigned field) const {
    std::string text;
    std::getline(std::ifstream(path("task/" + std::to_string(id) + "/stat")), text);
    std::istringstream fields(text.substr(text.rfind(')') + 1));
    for (unsigned skipped = 3; skipped < field; ++skipped) fields >> text;
    uint64_t value = 0;
    fields >> value;
    return value;
  }
};

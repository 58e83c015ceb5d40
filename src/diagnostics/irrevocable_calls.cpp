#include "diagnostics/irrevocable_calls.hpp"

#include <atomic>
#include <cinttypes>
#include <cstdlib>
#include <cstring>
#include <new>

#include "config/counters.hpp"
#include "platform/text/escaping.hpp"
#include "platform/unnoticed.hpp"

namespace libtm::core {
namespace {

// Copies of the texts follow it, since their module may be unloaded.
struct Line {
  const char* place;
  const char* callee;
  const Line* next;
  mutable Counter count{};
};

constinit std::atomic<const Line*> lines{nullptr};

const Line* find_or_add(const char* place, const char* callee) {
  for (const Line* line = lines.load(); line != nullptr; line = line->next) {
    if (strcmp(line->place, place) == 0 && strcmp(line->callee, callee) == 0) return line;
  }
  const Unnoticed unnoticed;
  auto* memory = static_cast<char*>(malloc(sizeof(Line) + strlen(place) + strlen(callee) + 2));
  if (memory == nullptr) return nullptr;
  char* const own_place = memory + sizeof(Line);
  char* const own_callee = stpcpy(own_place, place) + 1;
  stpcpy(own_callee, callee);
  lines.store(new (memory) Line{own_place, own_callee, lines.load()});
  return lines.load();
}

}  // namespace

void count_irrevocable_call(const char* place, const char* callee) {
  if (const Line* line = find_or_add(place, callee)) line->count.add();
}

void print_irrevocable_calls(FILE* out) {
  for (const Line* line = lines.load(); line != nullptr; line = line->next) {
    fprintf(out, "libtm: %s made %" PRIu64 " irrevocable: %s\n", line->place, line->count.get(),
            line->callee);
  }
}

void print_irrevocable_calls_as_json(FILE* out) {
  const Line* const first = lines.load();
  for (const Line* line = first; line != nullptr; line = line->next) {
    fputs(line == first ? R"(,"irrevocable_lines":[{"line":)" : R"(,{"line":)", out);
    print_json_string(out, line->place);
    fputs(R"(,"reason":)", out);
    print_json_string(out, line->callee);
    fprintf(out, R"(,"count":%)" PRIu64 "}", line->count.get());
  }
  if (first != nullptr) fputc(']', out);
}

}  // namespace libtm::core

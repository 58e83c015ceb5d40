#include "diagnostics/check/side_effects.hpp"

#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "diagnostics/check/imports.hpp"
#include "diagnostics/check/second_run.hpp"

namespace libtm::core::check {
namespace {

template <size_t Length>
struct Name {
  constexpr Name(const char (&given)[Length]) { std::copy_n(given, Length, text); }
  char text[Length];
};

// All of these take up to four integers or pointers, and those are passed on as they are.
using Word = uintptr_t;
using Function = void* (*)(Word, Word, Word, Word);

template <Name Of>
constinit Function real = nullptr;

template <Name Of>
Import import_of(Function replacement) {
  real<Of> = reinterpret_cast<Function>(definition_of(Of.text));
  return {Of.text, reinterpret_cast<void*>(replacement)};
}

void* block_at(Word word) { return reinterpret_cast<void*>(word); }

size_t first(Word bytes, Word /*unused*/) { return bytes; }

template <Name Of, size_t (*BytesOf)(Word, Word) = first>
Import allocator() {
  return import_of<Of>([](Word a, Word b, Word c, Word d) {
    void* block = real<Of>(a, b, c, d);
    second_run.note_allocation(block, BytesOf(a, b));
    return block;
  });
}

size_t product(Word count, Word size) { return count * size; }
size_t second(Word /*alignment*/, Word bytes) { return bytes; }
size_t length_of(Word text, Word /*unused*/) {
  return strlen(static_cast<char*>(block_at(text))) + 1;
}

// One may call another, as operator delete calls free.
[[gnu::tls_model("initial-exec")]] constinit thread_local bool is_freeing = false;

template <Name Of>
Import deallocator() {
  return import_of<Of>([](Word a, Word b, Word c, Word d) -> void* {
    const bool was_freeing = std::exchange(is_freeing, true);
    if (was_freeing || second_run.may_free(block_at(a))) real<Of>(a, b, c, d);
    is_freeing = was_freeing;
    return nullptr;
  });
}

void* reallocate_noted(void* old, size_t bytes) {
  void* block = realloc(second_run.may_free(old) ? old : nullptr, bytes);
  second_run.note_allocation(block, bytes);
  return block;
}

int allocate_aligned_noted(void** block, size_t alignment, size_t bytes) {
  const int error = posix_memalign(block, alignment, bytes);
  if (error == 0) second_run.note_allocation(*block, bytes);
  return error;
}

// `Flag` is that of a fortified build.
template <class... Flag>
int print_to_block(char** block, Flag... /*flag*/, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = vasprintf(block, format, arguments);
  va_end(arguments);
  if (length >= 0) second_run.note_allocation(*block, length + 1);
  return length;
}

template <class... Flag>
Import block_printer(const char* name) {
  int (*replacement)(char**, Flag..., const char*, ...) = print_to_block<Flag...>;
  return {name, reinterpret_cast<void*>(replacement)};
}

template <Name Of>
Import output() {
  return import_of<Of>([](Word a, Word b, Word c, Word d) {
    second_run.note_output(Of.text);
    return real<Of>(a, b, c, d);
  });
}

template <Name Of, Name Shown = Of>
Import lock() {
  return import_of<Of>([](Word a, Word b, Word c, Word d) {
    second_run.note_lock(Shown.text);
    return real<Of>(a, b, c, d);
  });
}

template <Name Of>
Import lasting_effect() {
  return import_of<Of>([](Word a, Word b, Word c, Word d) {
    second_run.note_lasting_effect(Of.text);
    return real<Of>(a, b, c, d);
  });
}

// `Before` are the parameters in front of the format: a stream, and a flag in a fortified build.
template <class... Before>
int print(Before... before, const char* format, ...) {
  FILE* stream = stdout;
  [[maybe_unused]] const auto take = [&](auto argument) {
    if constexpr (std::is_pointer_v<decltype(argument)>) stream = argument;
  };
  (take(before), ...);
  second_run.note_output("printf");
  va_list arguments;
  va_start(arguments, format);
  const int written = vfprintf(stream, format, arguments);
  va_end(arguments);
  return written;
}

template <class... Before>
Import printer(const char* name) {
  int (*replacement)(Before..., const char*, ...) = print<Before...>;
  return {name, reinterpret_cast<void*>(replacement)};
}

void watch_malloc() {
  const Import imports[] = {
      allocator<"malloc">(),
      allocator<"calloc", product>(),
      allocator<"aligned_alloc", second>(),
      allocator<"memalign", second>(),
      allocator<"strdup", length_of>(),
      allocator<"strndup", second>(),
      {"realloc", reinterpret_cast<void*>(reallocate_noted)},
      {"posix_memalign", reinterpret_cast<void*>(allocate_aligned_noted)},
      block_printer<>("asprintf"),
      block_printer<int>("__asprintf_chk"),
      deallocator<"free">(),
      deallocator<"tm_free_version">(),  // a libtm::var takes these from malloc
  };
  redirect_imports(imports, Callers::all);
}

// For one object and for arrays, with sizes, with alignments and with std::nothrow.
void watch_new() {
  const Import imports[] = {
      allocator<"_Znwm">(),
      allocator<"_Znam">(),
      allocator<"_ZnwmSt11align_val_t">(),
      allocator<"_ZnamSt11align_val_t">(),
      allocator<"_ZnwmRKSt9nothrow_t">(),
      allocator<"_ZnamRKSt9nothrow_t">(),
      deallocator<"_ZdlPv">(),
      deallocator<"_ZdaPv">(),
      deallocator<"_ZdlPvm">(),
      deallocator<"_ZdaPvm">(),
      deallocator<"_ZdlPvSt11align_val_t">(),
      deallocator<"_ZdaPvSt11align_val_t">(),
      deallocator<"_ZdlPvmSt11align_val_t">(),
      deallocator<"_ZdaPvmSt11align_val_t">(),
  };
  redirect_imports(imports, Callers::all);
}

void watch_output() {
  const Import imports[] = {
      output<"write">(),
      output<"writev">(),
      output<"send">(),
      output<"fwrite">(),
      output<"puts">(),
      output<"fputs">(),
      output<"putchar">(),
      output<"putc">(),
      output<"fputc">(),
      output<"perror">(),
      output<"vprintf">(),
      output<"vfprintf">(),
      output<"__vfprintf_chk">(),
      printer<>("printf"),
      printer<FILE*>("fprintf"),
      printer<int>("__printf_chk"),
      printer<FILE*, int>("__fprintf_chk"),
      lasting_effect<"getchar">(),
      lasting_effect<"recv">(),
      lasting_effect<"unlink">(),
      lasting_effect<"remove">(),
      lasting_effect<"rename">(),
      lasting_effect<"mkdir">(),
      lasting_effect<"pthread_create">(),
      lasting_effect<"sem_post">(),
      lasting_effect<"sem_wait">(),
  };
  redirect_imports(imports, Callers::all);
}

// An allocator and the C++ runtime take locks of their own, which do no harm.
void watch_locks() {
  const Import imports[] = {
      lock<"pthread_mutex_lock">(),
      lock<"pthread_mutex_trylock">(),
      lock<"pthread_mutex_timedlock">(),
      lock<"pthread_mutex_clocklock">(),
      lock<"pthread_rwlock_rdlock">(),
      lock<"pthread_rwlock_wrlock">(),
      lock<"pthread_spin_lock">(),
      lock<"mtx_lock">(),
      lock<"tm_mutex_lock">(),
      // In libc++ these are not inline.
      lock<"_ZNSt3__15mutex4lockEv", "std::mutex">(),
      lock<"_ZNSt3__115recursive_mutex4lockEv", "std::recursive_mutex">(),
      lock<"_ZNSt3__119__shared_mutex_base4lockEv", "std::shared_mutex">(),
      lock<"_ZNSt3__119__shared_mutex_base11lock_sharedEv", "std::shared_mutex">(),
  };
  redirect_imports(imports, Callers::program);
}

}  // namespace

// To see only some of the calls to an allocator would give false reports.
void watch_side_effects() {
  if (!is_defined_by_program("malloc") && !is_defined_by_program("free")) watch_malloc();
  if (!is_defined_by_program("_Znwm") && !is_defined_by_program("_ZdlPv")) watch_new();
  watch_output();
  watch_locks();
}

}  // namespace libtm::core::check

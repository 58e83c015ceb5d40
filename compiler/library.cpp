#include "library.hpp"

#include <map>
#include <string>

namespace libtm::compiler {
namespace {

using enum Handling;

struct Row {
  Rule rule;
  std::string_view symbols;  // with spaces between
};

// Each also with an f or an l at its end.
constexpr std::string_view kMaths =
    "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp10 exp2 "
    "expm1 fabs fdim floor fma fmax fmin fmod hypot ilogb ldexp llrint llround log log10 log1p "
    "log2 logb lrint lround nearbyint nextafter pow remainder rint round scalbln scalbn sin sinh "
    "sqrt tan tanh tgamma trunc cabs carg cexp clog cpow csqrt ccos csin";
constexpr std::string_view kMathsWithResults = "frexp modf remquo sincos";

#define GNU_COUNTS "_ZNSt16_Sp_counted_baseILN9__gnu_cxx12_Lock_policyE2EE"
#define LIBCXX_COUNTS "_ZNSt3__119__shared_weak_count"
#define LIST_NODE "_ZNSt8__detail15_List_node_base"
#define REHASH_POLICY "_ZNKSt8__detail20_Prime_rehash_policy"

// A symbol that ends in * stands for all that begin so.
constexpr Row kRows[] = {
    // ---- C ----
    {{pure},
     "abs labs llabs div ldiv lldiv isalnum isalpha isblank iscntrl isdigit isgraph islower "
     "isprint ispunct isspace isupper isxdigit tolower toupper htonl htons ntohl ntohs "
     "pthread_self pthread_equal malloc_usable_size __muldc3 __mulsc3 __mulxc3 __divdc3 __divsc3 "
     "__divxc3"},
    {{formats}, "snprintf sprintf __snprintf_chk __sprintf_chk"},
    {{copies}, "memcpy memmove __memcpy_chk __memmove_chk"},
    {{fills}, "memset __memset_chk"},
    {{replaced, "tm_malloc"}, "malloc"},
    {{replaced, "tm_free"}, "free"},
    {{replaced},
     "calloc realloc aligned_alloc posix_memalign memcmp memchr memrchr mempcpy strlen strnlen "
     "strcmp strncmp strcasecmp strncasecmp strchr strrchr strcpy stpcpy strncpy strcat strncat "
     "strdup strndup atoi atol strtod"},
    {{replaced, "tm_llvm_memcmp"}, "bcmp"},
    {{replaced, "tm_llvm_atol"}, "atoll"},
    {{wrapped, "tm_llvm_search"}, "strstr strcasestr strpbrk"},
    {{wrapped, "tm_llvm_span"}, "strspn strcspn"},
    {{wrapped, "tm_llvm_strtol"},
     "strtol strtoul strtoll strtoull __isoc23_strtol __isoc23_strtoul __isoc23_strtoll "
     "__isoc23_strtoull"},

    // ---- C++ ----
    {{pure}, "_ZNSt6chrono3_V212steady_clock3nowEv _ZNSt6chrono3_V212system_clock3nowEv"},
    {{pure}, "_Unwind_Resume_or_Rethrow"},  // a landing pad follows
    {{allocates, "_ZdlPv"}, "_Znwm _ZnwmRKSt9nothrow_t"},
    {{allocates, "_ZdaPv"}, "_Znam _ZnamRKSt9nothrow_t"},
    {{allocates, "_ZdlPvSt11align_val_t"}, "_ZnwmSt11align_val_t*"},
    {{allocates, "_ZdaPvSt11align_val_t"}, "_ZnamSt11align_val_t*"},
    {{releases, "_ZdlPv"}, "_ZdlPv _ZdlPvm _ZdlPvRKSt9nothrow_t"},
    {{releases, "_ZdaPv"}, "_ZdaPv _ZdaPvm _ZdaPvRKSt9nothrow_t"},
    {{releases, "_ZdlPvSt11align_val_t"}, "_ZdlPvSt11align_val_t _ZdlPvmSt11align_val_t"},
    {{releases, "_ZdaPvSt11align_val_t"}, "_ZdaPvSt11align_val_t _ZdaPvmSt11align_val_t"},

    // ---- libstdc++ ----
    {{pure}, "_ZNSaIcEC* _ZNSaIcED* _ZNSaIwEC* _ZNSaIwED*"},  // std::allocator has no members
    {{replaced, "tm_llvm_tree_increment"}, "_ZSt18_Rb_tree_increment*"},
    {{replaced, "tm_llvm_tree_decrement"}, "_ZSt18_Rb_tree_decrement*"},
    {{replaced, "tm_llvm_tree_insert"}, "_ZSt29_Rb_tree_insert_and_rebalance*"},
    {{replaced, "tm_llvm_tree_erase"}, "_ZSt28_Rb_tree_rebalance_for_erase*"},
    {{replaced, "tm_llvm_list_hook"}, LIST_NODE "7_M_hook*"},
    {{replaced, "tm_llvm_list_unhook"}, LIST_NODE "9_M_unhook*"},
    {{replaced, "tm_llvm_list_transfer"}, LIST_NODE "11_M_transfer*"},
    {{replaced, "tm_llvm_list_reverse"}, LIST_NODE "10_M_reverse*"},
    {{replaced, "tm_llvm_list_swap"}, LIST_NODE "4swap*"},
    {{wrapped, "tm_llvm_hash_bytes"}, "_ZSt11_Hash_bytesPKvmm _ZSt15_Fnv_hash_bytesPKvmm"},
    {{wrapped, "tm_llvm_need_rehash"}, REHASH_POLICY "14_M_need_rehash*"},
    {{wrapped, "tm_llvm_next_buckets"}, REHASH_POLICY "11_M_next_bkt*"},
    {{replaced, "tm_llvm_gnu_add"}, GNU_COUNTS "15_M_add_ref_copy*"},
    {{replaced, "tm_llvm_gnu_drop"}, GNU_COUNTS "10_M_release*"},
    {{replaced, "tm_llvm_gnu_add_weak"}, GNU_COUNTS "15_M_weak_add_ref*"},
    {{replaced, "tm_llvm_gnu_drop_weak"}, GNU_COUNTS "15_M_weak_release*"},

    // ---- libc++ ----
    {{pure}, "_ZNSt3__112__next_primeEm _ZNSt3__119__shared_weak_countD*"},
    {{wrapped, "tm_llvm_hash_memory"}, "_ZNSt3__113__hash_memory*"},
    {{wrapped, "tm_llvm_sort"}, "_ZNSt3__16__sortIRNS_6__less*"},
    {{replaced, "tm_llvm_libcxx_add"}, LIBCXX_COUNTS "12__add_shared*"},
    {{replaced, "tm_llvm_libcxx_drop"}, LIBCXX_COUNTS "16__release_shared*"},
    {{replaced, "tm_llvm_libcxx_add_weak"}, LIBCXX_COUNTS "10__add_weak*"},
    {{replaced, "tm_llvm_libcxx_drop_weak"}, LIBCXX_COUNTS "14__release_weak*"},

    // ---- libtm ----
    {{pure},
     "tm_begin tm_begin_in_frame tm_end tm_run_block tm_irrevocable tm_in_transaction tm_malloc "
     "tm_malloc_aligned tm_free tm_on_commit tm_on_commit_in_order tm_on_abort "
     "tm_destroy_on_commit tm_retire_on_commit tm_log_local tm_check_keep tm_site_at "
     "tm_position_in tm_stat tm_engine_name tm_is_split tm_parallel_break tm_open_read "
     "tm_version_in tm_use_version tm_retire_version tm_break_leaves_block tm_llvm_gcc_*"},
    {{rolls_back},
     "tm_retry tm_retry_unless_in_branch tm_retry_until tm_retry_for tm_restart tm_cancel "
     "tm_cancel_or_end"},
    {{writes}, "tm_reduce_complex"},
    {{in_place},
     "tm_object_new tm_object_free tm_open_write tm_adopt_version tm_install_version "
     "tm_is_own_version tm_compare_and_swap tm_reduce_row"},
    {{copies}, "tm_read_bytes tm_write_bytes"},
    {{seldom}, "tm_drop_version tm_keep_backup tm_allocate_row"},
    {{dropped}, "tm_destroy_on_abort tm_keep_on_abort tm_forget"},
    {{replaced, "tm_is_own_version"}, "tm_prepare_change"},  // in place or on a copy; no backup
    {{replaced, "tm_llvm_abandon"}, "tm_abandon"},
    {{replaced, "tm_llvm_run_scope"}, "tm_run_scope"},
};

void for_each_word(std::string_view text, auto visit) {
  for (size_t start = 0; start < text.size();) {
    const size_t end = std::min(text.find(' ', start), text.size());
    visit(std::string(text.substr(start, end - start)));
    start = end + 1;
  }
}

struct Rules {
  Rules() {
    for (const Row& row : kRows) {
      for_each_word(row.symbols, [&](std::string symbol) {
        const bool is_prefix = symbol.back() == '*';
        if (is_prefix) symbol.pop_back();
        (is_prefix ? by_prefix : by_name)[symbol] = row.rule;
      });
    }
    for (const char* suffix : {"", "f", "l"}) {
      for_each_word(kMaths, [&](const std::string& name) { by_name[name + suffix] = {pure}; });
      for_each_word(kMathsWithResults,
                    [&](const std::string& name) { by_name[name + suffix] = {formats}; });
    }
  }

  std::map<std::string, Rule, std::less<>> by_name;
  std::map<std::string, Rule, std::less<>> by_prefix;  // none begins another
};

}  // namespace

Rule rule_for(std::string_view symbol) {
  static const Rules rules;
  if (const auto named = rules.by_name.find(symbol); named != rules.by_name.end())
    return named->second;
  auto before = rules.by_prefix.upper_bound(symbol);
  if (before == rules.by_prefix.begin() || !symbol.starts_with((--before)->first)) return {unknown};
  return before->second;
}

}  // namespace libtm::compiler

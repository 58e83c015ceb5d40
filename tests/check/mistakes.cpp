// TM_CHECK in a plain build: bodies that are not safe to repeat, and their corrected forms.
#include <semaphore.h>

#include <cstdio>
#include <cstdlib>
#include <map>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <string>
#include <vector>

#include <tm/containers.hpp>
#include <tm/tm.hpp>

#include "support/suite.h"

TEST_CASE("mistakes", "");

namespace {

long shared_word;
long plain_counter;
void* kept;
double bins[9];

child_result run_checked(const char* scenario) {
  return run_self(scenario, SETTINGS("TM_CHECK=1"));
}

}  // namespace

SCENARIO(prints) {
  for (int i = 0; i < 3; ++i) libtm::atomically([] { printf("%ld\n", TM_READ(shared_word)); });
}

SCENARIO(allocates) {
  TM_BEGIN();
  TM_WRITE(kept, malloc(24));
  TM_END();
}

SCENARIO(frees) {
  kept = malloc(24);
  TM_BEGIN();
  free(TM_READ(kept));
  TM_END();
}

SCENARIO(counts) {
  TM_BEGIN();
  TM_WRITE(shared_word, ++plain_counter);
  TM_END();
}

SCENARIO(fills_a_standard_map) {
  static std::map<int, int> map;
  libtm::atomically([] { ++map[1]; });
}

SCENARIO(grows_a_vector) {
  std::vector<long> out;
  libtm::atomically([&] { out.push_back(TM_READ(shared_word)); });
}

SCENARIO(appends_to_a_string) {
  std::string out;
  libtm::atomically([&] { out.append(100, 'x'); });
}

// NOLINTBEGIN(bugprone-use-after-move)
SCENARIO(moves_into_a_var) {
  libtm::var<std::string> text;
  std::string value(100, 'x');
  libtm::atomically([&] { text = std::move(value); });
}

SCENARIO(moves_a_pointer) {
  libtm::var<std::shared_ptr<int>> pointer;
  auto value = std::make_shared<int>(1);
  libtm::atomically([&] { pointer = std::move(value); });
}

SCENARIO(moves_into_a_local) {
  libtm::var<std::string> text;
  std::string value(100, 'x');
  libtm::atomically([&] {
    const std::string local = std::move(value);
    text = local;
  });
}

SCENARIO(moves_into_the_result) {
  auto value = std::make_unique<int>(1);
  libtm::atomically([&] { return std::move(value); });
}
// NOLINTEND(bugprone-use-after-move)

SCENARIO(locks_a_mutex) {
  std::mutex mutex;
  libtm::atomically([&] { const std::lock_guard guard(mutex); });
}

SCENARIO(locks_a_shared_mutex) {
  std::shared_mutex mutex;
  libtm::atomically([&] { const std::shared_lock guard(mutex); });
}

SCENARIO(unlocks_after_the_end) {
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  TM_BEGIN();
  pthread_mutex_lock(&mutex);
  TM_END();
  pthread_mutex_unlock(&mutex);
}

SCENARIO(posts_a_semaphore) {
  sem_t semaphore;
  sem_init(&semaphore, 0, 0);
  libtm::atomically([&] { sem_post(&semaphore); });
}

SCENARIO(reduces_by_another_operator) {
  TM_SPLIT_EXACT(bins, 8);
  libtm::atomically([] { TM_RDX(bins[3], 1, TM_MAX); });
  TM_MERGE(bins);
}

SCENARIO(reduces_another_type) {
  TM_SPLIT_EXACT(bins, 8);
  libtm::atomically([] { TM_RDX(*reinterpret_cast<long*>(bins), 1, TM_ADD); });
  TM_MERGE(bins);
}

SCENARIO(splits_too_few) {
  TM_SPLIT_EXACT(bins, 8);
  static const volatile int last = 8;  // or the loop might be unrolled
  for (int i = 0; i <= last; ++i) libtm::atomically([&] { TM_RDX(bins[i], 1, TM_ADD); });
  TM_MERGE(bins);
}

constexpr struct {
  const char* scenario;
  const char* finding;
  const char* remedy;
} kMistakes[] = {
    {"prints", "writes output with printf", "TM_IRREVOCABLE"},
    {"allocates", "left 1 plain allocation of 24 bytes", "TM_MALLOC"},
    {"frees", "frees the same block", "TM_FREE"},
    {"counts", "wrote something else", "TM_LOCAL_WRITE"},
    {"fills_a_standard_map", "plain allocation", "containers.hpp"},
    {"grows_a_vector", "grows a standard container", "containers.hpp"},
    {"appends_to_a_string", "grows a standard container", "containers.hpp"},
    {"moves_into_a_var", "moves from a value", "copy it"},
    {"moves_a_pointer", "moves from a value", "copy it"},
    {"moves_into_a_local", "moves from a value", "copy it"},
    {"moves_into_the_result", "moves from a value", "copy it"},
    {"locks_a_mutex", "takes a lock", "before the begin"},
    {"locks_a_shared_mutex", "takes a lock", "before the begin"},
    {"unlocks_after_the_end", "takes a lock", "before the begin"},
    {"posts_a_semaphore", "calls sem_post", "TM_IRREVOCABLE"},
    {"reduces_by_another_operator", "another operator", "TM_SPLIT"},
    {"reduces_another_type", "another type", "TM_SPLIT"},
    {"splits_too_few", "both sides of an end", "whole array"},
};

LOOP_TEST(a_mistake_is_reported_once_with_its_line_and_remedy, LENGTH_OF(kMistakes)) {
  const child_result child = run_checked(kMistakes[_i].scenario);
  EXPECT_EXIT(child, 0);
  EXPECT_CONTAINS(child.err, "mistakes.cpp:");
  EXPECT_CONTAINS(child.err, kMistakes[_i].finding);
  EXPECT_CONTAINS(child.err, kMistakes[_i].remedy);
  EXPECT(strstr(strstr(child.err, "TM_CHECK") + 1, "TM_CHECK") == nullptr);
}

TEST(nothing_runs_twice_without_the_setting) {
  const child_result child =
      run_self("prints", SETTINGS("TM_CHECK", "TM_AUTO_MODE", "TM_ALGO=swiss"));
  EXPECT(strcmp(child.out, "0\n0\n0\n") == 0 && child.err[0] == '\0');
}

namespace {

void use_everything(const test_thread* self) {
  auto& names = *static_cast<libtm::map<int, std::string>*>(self->shared);
  for (int i = 0; i < 20; ++i) {
    libtm::atomically([&] {
      const std::string name(100, 'x');
      names.insert_or_assign(self->id, name + names.find(self->id).value_or("").substr(0, 5));
      TM_RDX(shared_word, 1, TM_ADD);
    });
    libtm::atomically([&] {
      TM_FREE(TM_READ(kept));
      TM_WRITE(kept, TM_MALLOC(24));
    });
  }
}

void resemble_mistakes() {
  libtm::var<std::string> text(std::string(100, 'x'));
  std::string result(200, 'y');
  libtm::atomically([&] { result = text.load(); });
  libtm::atomically([&] {
    std::string local(100, 'z');
    text = std::move(local);
  });
  text = std::move(result);
  libtm::atomically([&] {
    std::vector<std::string> out;
    while (out.size() < 5) out.push_back(text.load());
    char* line = nullptr;
    if (asprintf(&line, "%zu", out.size()) >= 0) free(line);
    return out;
  });
  std::mutex mutex;
  libtm::atomically([&] { libtm::on_commit([&] { const std::lock_guard guard(mutex); }); });
  libtm::atomically([&] {
    libtm::irrevocable();
    const std::lock_guard guard(mutex);
  });
  // A total that lies just behind the split array.
  TM_SPLIT_EXACT(bins, 8);
  libtm::atomically([] {
    TM_RDX(bins[7], 1, TM_ADD);
    TM_RDX(bins[8], 1, TM_ADD);
  });
  TM_MERGE(bins);
}

}  // namespace

SCENARIO(is_correct) {
  resemble_mistakes();
  libtm::map<int, std::string> names;
  run_threads(3, use_everything, &names);
  libtm::vector<long> list;
  libtm::unordered_map<int, std::string> table;
  libtm::queue<std::string> queue;
  libtm::var<std::string> text;
  for (int i = 0; i < 300; ++i) {
    const std::string value(50, 'x');
    list.push_back(i);
    table.insert(i, value);
    queue.push(value);
    text.modify([&](std::string& own) { own += queue.pop(); });
  }
  libtm::atomically([] {
    static void* const scratch = malloc(100);
    tm_check_keep(scratch);
  });
  TM_BEGIN();
  TM_LOCAL_WRITE(plain_counter, plain_counter + 1);
  TM_WRITE(shared_word, TM_READ(shared_word) + plain_counter);
  TM_END();
  TM_BEGIN();
  TM_IRREVOCABLE();
  printf("%ld %zu", TM_READ(shared_word), names.size());
  TM_END();
}

TEST(a_correct_program_gets_no_report) {
  const child_result child = run_checked("is_correct");
  EXPECT_THAT(strstr(child.err, "TM_CHECK") == nullptr, "%s", child.err);
  EXPECT_THAT(strcmp(child.out, "61 3") == 0, "%s", child.out);
}

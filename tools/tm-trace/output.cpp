#include "output.hpp"

#include <tm/runtime.h>

#include <cinttypes>
#include <cstdio>
#include <cstdlib>

#include "order/log_format.hpp"

namespace libtm::trace {
namespace {

double speed_up(const Results& results) {
  return results.parallel_seconds > 0 ? results.sequential_seconds / results.parallel_seconds : 1;
}

double commit_rate() {
  const auto commits = static_cast<double>(tm_stat("commits"));
  return commits > 0 ? commits / (commits + static_cast<double>(tm_stat("aborts"))) : 1;
}

void print_json(const Options& options, const Results& results) {
  const struct {
    const char* name;
    uint64_t value;
  } counts[] = {
      {"threads", options.threads},
      {"chunk", options.chunk},
      {"load", options.load},
      {"loops", results.loops},
      {"iterations", results.iterations},
      {"reads", results.reads},
      {"writes", results.writes},
      {"reductions", results.reductions},
      {"pages", results.pages},
      {"commits", tm_stat("commits")},
      {"aborts", tm_stat("aborts")},
      {"fallbacks", tm_stat("loop_fallbacks")},
  };
  printf("{\"format\":1,\"engine\":\"%s\"", tm_engine_name());
  for (const auto& count : counts) printf(",\"%s\":%" PRIu64, count.name, count.value);
  printf(
      ",\"sequential_seconds\":%.9f,\"parallel_seconds\":%.9f,\"speed_up\":%.4f,"
      "\"commit_rate\":%.6f,\"ok\":%s,\"digest\":\"%016" PRIx64 "\",\"conflicts\":[",
      results.sequential_seconds, results.parallel_seconds, speed_up(results), commit_rate(),
      results.agree() ? "true" : "false", results.digest);
  for (const Conflict& conflict : results.conflicts) {
    printf("%s{\"address\":\"0x%" PRIx64 "\",\"reads\":%" PRIu64 ",\"overwrites\":%" PRIu64
           ",\"reruns\":%" PRIu64 "}",
           &conflict == results.conflicts.data() ? "" : ",", conflict.address, conflict.reads,
           conflict.overwrites, conflict.reruns);
  }
  puts("]}");
}

void print_text(const Options& options, const Results& results) {
  printf("trace        %" PRIu64 " loops, %" PRIu64 " iterations, %" PRIu64 " pages\n",
         results.loops, results.iterations, results.pages);
  printf("accesses     %" PRIu64 " reads, %" PRIu64 " writes, %" PRIu64 " reductions\n",
         results.reads, results.writes, results.reductions);
  printf("run          %s, %" PRIu64 " threads, chunk %" PRIu64 ", load %" PRIu64 "\n",
         tm_engine_name(), options.threads, options.chunk, options.load);
  printf("speed-up     %.2f (%.6f s sequential, %.6f s parallel)\n", speed_up(results),
         results.sequential_seconds, results.parallel_seconds);
  printf("commit rate  %.1f%% (%" PRIu64 " commits, %" PRIu64 " aborts, %" PRIu64
         " drops to running in order)\n",
         100 * commit_rate(), tm_stat("commits"), tm_stat("aborts"), tm_stat("loop_fallbacks"));
  printf("memory       %s the sequential replay (digest %016" PRIx64 ")\n",
         results.agree() ? "equals" : "DIFFERS FROM", results.digest);
  if (results.conflicts.empty()) return;
  printf("\n%-18s %12s %12s %12s\n", "conflicts at", "reads", "overwrites", "reruns");
  for (const Conflict& conflict : results.conflicts) {
    printf("0x%-16" PRIx64 " %12" PRIu64 " %12" PRIu64 " %12" PRIu64 "\n", conflict.address,
           conflict.reads, conflict.overwrites, conflict.reruns);
  }
}

}  // namespace

void print_report(const Options& options, const Results& results) {
  (options.is_json ? print_json : print_text)(options, results);
  if (results.agree()) return;
  fprintf(stderr,
          "tm-trace: the engine is at fault: %" PRIu64
          " transactions read other values, and %" PRIu64 " bytes differ, the first at 0x%" PRIx64
          "; report it with this trace\n",
          results.misread_chunks, results.wrong_bytes, results.first_wrong_address);
}

void print_order_log(const char* path) {
  using namespace core::log_format;
  Summary summary;
  core::Text problem;
  const std::span<uint8_t> log = load(path, summary, problem);
  if (log.empty()) refuse("%s %s", path, problem.c_str());
  std::vector<uint64_t> names;
  std::vector<Record> sources;
  uint64_t commits = 0;
  Cursor cursor(log);
  for (Record record; commits < summary.commits && cursor.next(record);) {
    if (record.tag == Tag::thread) names.push_back(record.number);
    if (record.tag == Tag::source) sources.push_back(record);
    if (record.tag != Tag::commit) continue;
    const Record& source = sources[record.number];
    printf("%" PRIu64 "\t%s\t", ++commits, describe_thread(names[source.number]).c_str());
    for (const unsigned char c : source.site) putchar(c < ' ' || c == 0x7f ? '?' : c);
    putchar('\n');
  }
  printf("# %" PRIu64 " commits; the run %s\n", commits,
         summary.is_finished ? "exited" : "was cut short");
  free(log.data());
}

}  // namespace libtm::trace

// Runs `programs` from the index in argv[1] on, and prints a line of digests for each. What a block
// does depends only on how many came before it, so every serial order gives the same digests.
#include <cinttypes>
#include <cstdio>
#include <thread>

constexpr int kRounds = 60;

static Word run_rounds(const SharedProgram& program, World& world) {
  Word sum = 0;
  for (int round = 0; round < kRounds; ++round) {
    restarts_taken = 0;
    sum += program.run(world);
  }
  return sum;
}

int main(int argc, char** argv) {
  for (size_t i = argc > 1 ? strtoul(argv[1], nullptr, 10) : 0; i < std::size(programs); ++i) {
    World world;
    Word other_sum = 0;
    std::thread other([&] { other_sum = run_rounds(programs[i], world); });
    const Word sum = run_rounds(programs[i], world);
    other.join();
    printf("%ld %016" PRIx64 " %016" PRIx64 "\n", programs[i].seed, sum + other_sum,
           digest_of(world));
    fflush(stdout);
  }
}

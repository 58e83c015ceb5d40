// Looks for cliffs: cells that cost many times what a neighbouring cell does. See
// docs/measurements/cliffs.md.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <sstream>
#include <stdexcept>

#include "cell.hpp"

namespace cliffs {
namespace {

constexpr const char* kUsage = R"(usage: cliffs-bench [OPTION...]
  --features A,B   the features to measure (all)
  --beside A,B     those to run beside them, or none (all)
  --threads 1,2,8  the numbers of threads
  --sizes 1,10     multiples of the usual size
  --ms 20          how long a cell runs
  --limit 10       the seconds after which a cell fails
  --factor 10      how many times its neighbour's cost makes a cliff
  --cpu-only       ignore elapsed time, as on a busy machine
  --results-only   look for no cliffs
  --verbose        print every cell
  --list           print the features
The exit status is 1 if it lists a cliff or a failure.
)";

using Features = std::vector<const Feature*>;

struct Options {
  Features subjects;
  Features besides;
  std::vector<long> threads{1, 2, 8};
  std::vector<long> sizes{1, 10};
  std::chrono::milliseconds duration{20};
  std::chrono::seconds limit{10};
  double factor = 10;
  bool uses_wall_time = true;
  bool looks_for_cliffs = true;
  bool is_verbose = false;
};

// ---- Options ----

std::vector<std::string> items_of(const std::string& list) {
  std::vector<std::string> items;
  std::istringstream stream(list);
  for (std::string item; std::getline(stream, item, ',');) items.push_back(item);
  if (items.empty()) throw std::invalid_argument("an option lacks its value; see --help");
  return items;
}

long number_of(const std::string& text, long most) {
  char* end = nullptr;
  const long number = std::strtol(text.c_str(), &end, 10);
  if (*end == '\0' && number >= 1 && number <= most) return number;
  throw std::invalid_argument("'" + text + "' is not a number from 1 to " + std::to_string(most));
}

std::vector<long> numbers_of(const std::string& list, long most) {
  std::vector<long> numbers;
  for (const std::string& item : items_of(list)) numbers.push_back(number_of(item, most));
  std::sort(numbers.begin(), numbers.end());
  return numbers;
}

Features features_of(const std::string& list) {
  Features features;
  for (const std::string& name : items_of(list)) {
    const size_t before = features.size();
    for (const Feature& feature : all_features()) {
      if (name == "all" || feature.name == name) features.push_back(&feature);
    }
    if (features.size() == before)
      throw std::invalid_argument("there is no feature '" + name + "'; see --list");
  }
  return features;
}

Options options_of(int argc, char** argv) {
  Options options{features_of("all"), features_of("all")};
  for (int i = 1; i < argc; ++i) {
    const std::string option = argv[i];
    const auto value = [&] { return std::string(++i < argc ? argv[i] : ""); };
    if (option == "--features") {
      options.subjects = features_of(value());
    } else if (option == "--beside") {
      const std::string list = value();
      options.besides = list == "none" ? Features() : features_of(list);
    } else if (option == "--threads") {
      options.threads = numbers_of(value(), 256);
    } else if (option == "--sizes") {
      options.sizes = numbers_of(value(), 1000);
    } else if (option == "--ms") {
      options.duration = std::chrono::milliseconds(number_of(value(), 60'000));
    } else if (option == "--limit") {
      options.limit = std::chrono::seconds(number_of(value(), 3600));
    } else if (option == "--factor") {
      options.factor = static_cast<double>(number_of(value(), 1'000'000));
    } else if (option == "--cpu-only") {
      options.uses_wall_time = false;
    } else if (option == "--results-only") {
      options.looks_for_cliffs = false;
    } else if (option == "--verbose") {
      options.is_verbose = true;
    } else {
      throw std::invalid_argument("there is no option " + option + "; see --help");
    }
  }
  return options;
}

// ---- The search ----

class Search {
 public:
  explicit Search(Options options) : options_(std::move(options)) {}

  // True if it finds nothing.
  bool run() {
    Features besides = options_.besides;
    besides.insert(besides.begin(), nullptr);
    for (const Feature* subject : options_.subjects) {
      for (const Feature* beside : besides) {
        if (beside != subject) examine_shapes(subject, beside);
      }
    }
    std::printf("%zu cells, %d cliffs, %d failures\n", brief_.size(), cliffs_, failures_);
    return cliffs_ + failures_ == 0;
  }

 private:
  using Outcomes = std::map<std::string, Outcome>;

  static constexpr int kTimesLongerAgain = 4;
  static constexpr double kNoiseMegabytes = 4;

  void examine_shapes(const Feature* subject, const Feature* beside) {
    for (size_t t = 0; t < options_.threads.size(); ++t) {
      for (size_t s = 0; s < options_.sizes.size(); ++s) {
        const auto at = [&](const Feature* other, size_t threads, size_t size) {
          return Cell{subject, other,
                      Shape{static_cast<int>(options_.threads[threads]), options_.sizes[size]}};
        };
        const Cell cell = at(beside, t, s);
        outcome_of(cell, brief_, 1);
        if (!options_.looks_for_cliffs) continue;
        if (beside != nullptr && lists_cliff(cell, at(nullptr, t, s))) continue;
        if (t != 0 && lists_cliff(cell, at(beside, t - 1, s))) continue;
        if (s != 0) lists_cliff(cell, at(beside, t, s - 1));
      }
    }
  }

  const Outcome& outcome_of(const Cell& cell, Outcomes& known, int times_longer) {
    const auto [entry, is_new] = known.try_emplace(cell.name());
    Outcome& outcome = entry->second;
    if (!is_new) return outcome;
    outcome = measure(cell, options_.duration * times_longer, options_.limit);
    if (!outcome.failure.empty()) {
      std::printf("FAILS  %s: %s\n", cell.name().c_str(), outcome.failure.c_str());
      ++failures_;
    } else if (options_.is_verbose) {
      std::printf("       %s: %.1f ns elapsed, %.1f ns of CPU, %.1f MB\n", cell.name().c_str(),
                  outcome.cost.wall_ns, outcome.cost.cpu_ns, outcome.cost.megabytes);
    }
    return outcome;
  }

  // What is over the factor, in words. Memory may grow with the threads and with the size.
  std::string excess(const Cell& cell, const Cell& neighbour, Outcomes& known, int times_longer) {
    const Outcome& own = outcome_of(cell, known, times_longer);
    const Outcome& other = outcome_of(neighbour, known, times_longer);
    if (!own.failure.empty() || !other.failure.empty()) return "";
    std::string words;
    const auto compare = [&](const char* what, double ratio) {
      if (ratio <= options_.factor) return;
      words += (words.empty() ? "" : ", ") + std::to_string(static_cast<long>(ratio)) + "x " + what;
    };
    const auto megabytes = [](const Cell& of, const Outcome& outcome) {
      const auto extent = static_cast<double>(of.shape.threads * of.shape.size);
      return std::max(outcome.cost.megabytes, kNoiseMegabytes) / extent;
    };
    compare("CPU time", own.cost.cpu_ns / other.cost.cpu_ns);
    if (options_.uses_wall_time) compare("elapsed time", own.cost.wall_ns / other.cost.wall_ns);
    compare("memory", megabytes(cell, own) / megabytes(neighbour, other));
    return words;
  }

  bool lists_cliff(const Cell& cell, const Cell& neighbour) {
    if (excess(cell, neighbour, brief_, 1).empty()) return false;
    const std::string words = excess(cell, neighbour, longer_, kTimesLongerAgain);
    if (words.empty()) return false;
    std::printf("CLIFF  %s: %s against %s\n", cell.name().c_str(), words.c_str(),
                neighbour.name().c_str());
    ++cliffs_;
    return true;
  }

  const Options options_;
  Outcomes brief_;
  Outcomes longer_;
  int cliffs_ = 0;
  int failures_ = 0;
};

}  // namespace
}  // namespace cliffs

int main(int argc, char** argv) try {
  const std::string_view first = argc > 1 ? argv[1] : "";
  if (first == "--help") {
    std::fputs(cliffs::kUsage, stdout);
  } else if (first == "--list") {
    for (const auto& feature : cliffs::all_features()) std::puts(std::string(feature.name).c_str());
  } else {
    return cliffs::Search(cliffs::options_of(argc, argv)).run() ? 0 : 1;
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "cliffs-bench: %s\n", error.what());
  return 2;
}

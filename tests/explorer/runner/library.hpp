// The explored library: loading it, and putting its state back between schedules.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "events.hpp"

namespace explorer::library {

extern std::vector<Program> programs;
extern std::vector<Variant> variants;

// Once in a process, after the settings are in the environment. Fills the two lists.
const EntryPoints& load(const std::string& path);

const std::string& path();
uintptr_t base_address();
std::span<char> thread_locals();

// From here on a page is copied when it is first written, which takes a SIGSEGV.
void take_snapshot();
bool handle_first_write(void* address);
void restore_snapshot();

}  // namespace explorer::library

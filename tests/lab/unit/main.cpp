#include "groups.hpp"

int main() { return test_managers() + test_parts() + test_text_file() == 0 ? 0 : 1; }

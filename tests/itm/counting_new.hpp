// The program's operators new and delete count blocks, and refuse more than a gigabyte.
#pragma once

extern long live_objects, live_arrays;

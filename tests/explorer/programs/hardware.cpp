// Settings that put the hardware engines on the model, and make its fallback run beside it.
#include "explore.hpp"

namespace explorer {
namespace {

const Add kVariants[] = {
    Variant{"htm-sim", "TM_HTM_MODEL=tsx TM_HTM_RETRIES=1"},
    Variant{"htm-sim", "TM_HTM_RETRIES=0 TM_HTM_SPURIOUS=40"},
    Variant{"hybrid", "TM_HTM=model TM_HTM_RETRIES=0 TM_HTM_LINE_BYTES=64"},
    Variant{"hybrid", "TM_HTM=model TM_HTM_RETRIES=0 TM_HTM_SPURIOUS=40 TM_HTM_MODEL=tsx"},
};

}  // namespace
}  // namespace explorer

// Settings that put the hardware engines on the model, and make its fallback run beside it.
#include "explore.hpp"

namespace explorer {
namespace {

const Add kVariants[] = {
    Variant{"htm-sim", "TM_HTM_MODEL=tsx TM_HTM_RETRIES=1"},
    Variant{"htm-sim", "TM_HTM_RETRIES=0 TM_HTM_SPURIOUS=40"},
    Variant{"htm-sim", "TM_HTM_LINE_BYTES=64 TM_HTM_WRITE_BYTES=128"},
    Variant{"auto", "TM_HTM=model TM_AUTO_MODE=random TM_HTM_RETRIES=1 TM_HTM_SPURIOUS=30"},
    Variant{"hybrid", "TM_HTM=model TM_HTM_RETRIES=1 TM_HTM_SPURIOUS=30 TM_PRIVATIZATION=1"},
    Variant{"hybrid", "TM_HTM=off"},
    Variant{"hybrid", "TM_HTM=model TM_HTM_RETRIES=0 TM_HTM_LINE_BYTES=64"},
    Variant{"hybrid", "TM_HTM=model TM_HTM_RETRIES=0 TM_HTM_SPURIOUS=40 TM_HTM_MODEL=tsx"},
};

}  // namespace
}  // namespace explorer

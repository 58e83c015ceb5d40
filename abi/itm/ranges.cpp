// memcpy, memmove and memset. In the names, R is the source and W the destination, and t and n say
// whether each is transactional; aR and aW are hints, which are ignored.
#include "../shared/ranges.hpp"
#include "abi.hpp"

ITM_API void* _ITM_memcpyRtWn(void* to, const void* from, size_t size) {
  tm_read_bytes(to, from, size);
  return to;
}

ITM_API void* _ITM_memcpyRnWt(void* to, const void* from, size_t size) {
  tm_write_bytes(to, from, size);
  return to;
}

ITM_API void* _ITM_memcpyRtWt(char* to, const char* from, size_t size) {
  libtm::abi::move_bytes(to, from, size);
  return to;
}

ITM_API void* _ITM_memsetW(char* to, int byte, size_t size) {
  libtm::abi::fill_bytes(to, byte, size);
  return to;
}

// The ABI lets ranges overlap only if both are transactional, so each memmove is a memcpy above.
#define ITM_COPIES(variant, target)                    \
  ITM_ALIAS(_ITM_memcpy##variant, _ITM_memcpy##target) \
  ITM_ALIAS(_ITM_memmove##variant, _ITM_memcpy##target)

ITM_ALIAS(_ITM_memmoveRtWn, _ITM_memcpyRtWn)
ITM_COPIES(RtaRWn, RtWn)
ITM_COPIES(RtaWWn, RtWn)

ITM_ALIAS(_ITM_memmoveRnWt, _ITM_memcpyRnWt)
ITM_COPIES(RnWtaR, RnWt)
ITM_COPIES(RnWtaW, RnWt)

ITM_ALIAS(_ITM_memmoveRtWt, _ITM_memcpyRtWt)
ITM_COPIES(RtWtaR, RtWt)
ITM_COPIES(RtWtaW, RtWt)
ITM_COPIES(RtaRWt, RtWt)
ITM_COPIES(RtaRWtaR, RtWt)
ITM_COPIES(RtaRWtaW, RtWt)
ITM_COPIES(RtaWWt, RtWt)
ITM_COPIES(RtaWWtaR, RtWt)
ITM_COPIES(RtaWWtaW, RtWt)

ITM_ALIAS(_ITM_memsetWaR, _ITM_memsetW)
ITM_ALIAS(_ITM_memsetWaW, _ITM_memsetW)

/* tm-c++ finds this before libstdc++'s own. Before C++20 that keeps std::string's functions in the
 * library, where the plug-in cannot instrument them. */
#include_next <bits/c++config.h>

#if _GLIBCXX_EXTERN_TEMPLATE > 0
#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE -1
#endif

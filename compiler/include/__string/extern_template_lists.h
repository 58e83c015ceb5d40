/* tm-c++ finds this in place of libc++'s own, which keeps std::string's functions in the library,
 * where the plug-in cannot instrument them. */
#define _LIBCPP_STRING_COMMON_EXTERN_TEMPLATE_LIST(declare, Char)
#define _LIBCPP_STRING_V1_EXTERN_TEMPLATE_LIST(declare, Char)
#define _LIBCPP_STRING_UNSTABLE_EXTERN_TEMPLATE_LIST(declare, Char)

/* Allocation as ordinary C and C++, for the compilers that instrument it. */
#define ALLOCATE(size) malloc(size)
#define RELEASE(block) free(block)
#ifdef __cplusplus
#define NEW_NODE() new Node
#define DELETE_NODE(node) delete (node)
#else
#define NEW_NODE() malloc(sizeof(Node))
#define DELETE_NODE(node) free(node)
#endif

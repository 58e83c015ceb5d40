// The ring of nodes under libstdc++'s list, whose header is one of them.
#include "abi.hpp"

using namespace libtm::abi;

struct ListNode {
  ListNode* next;
  ListNode* previous;
};

namespace {

void link(ListNode* first, ListNode* second) {
  write(first->next, second);
  write(second->previous, first);
}

// Makes `header` that of the ring from `first` to `last`, which is empty if it starts at `old`.
void take_over(ListNode* header, const ListNode* old, ListNode* first, ListNode* last) {
  link(header, first != old ? first : header);
  if (first != old) link(last, header);
}

}  // namespace

LLVM_API void tm_llvm_list_hook(ListNode* node, ListNode* position) {
  link(read(position->previous), node);
  link(node, position);
}

LLVM_API void tm_llvm_list_unhook(ListNode* node) { link(read(node->previous), read(node->next)); }

// Moves [first, end) in front of `position`.
LLVM_API void tm_llvm_list_transfer(ListNode* position, ListNode* first, ListNode* end) {
  if (position == end) return;
  ListNode* const last = read(end->previous);
  link(read(first->previous), end);
  link(read(position->previous), first);
  link(last, position);
}

LLVM_API void tm_llvm_list_reverse(ListNode* header) {
  ListNode* node = header;
  do {
    ListNode* const next = read(node->next);
    write(node->next, read(node->previous));
    write(node->previous, next);
    node = next;
  } while (node != header);
}

LLVM_API void tm_llvm_list_swap(ListNode* one, ListNode* another) {
  if (one == another) return;
  ListNode* const first = read(one->next);
  ListNode* const last = read(one->previous);
  take_over(one, another, read(another->next), read(another->previous));
  take_over(another, one, first, last);
}

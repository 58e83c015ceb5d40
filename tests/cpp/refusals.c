/* For test_refusals.py, as C and as C++. With MISTAKES, each line that ends in a comment must be an
 * error with those words; without, the file must compile with no warning. */
#include <tm/tm.h>
#include <tm/trace.h>

#include "../../stamp-port/stm.h"

#ifdef __cplusplus
#include <atomic>
#include <complex>
#include <memory>
#include <tm/tm.hpp>
#endif

typedef struct node {
  struct node* next;
  const char* name;
  long counts[2];
  volatile int flag;
} node;

typedef struct pair {
  int first, second;
} pair;

extern pair two;
__extension__ extern _Complex double z;

long valid(node* n, const node* fixed, long* const pointer);
long valid(node* n, const node* fixed, long* const pointer) {
  for (node* at = TM_READ(fixed->next); at; at = TM_READ(TM_READ(at->next)->next)) {
    TM_WRITE(at->name, TM_READ(fixed->name));
    TM_RDX(at->counts[1], 1, TM_ADD);
    TM_LOCAL_WRITE(n->flag, 1);
  }
  TM_WRITE(*pointer, 1);
  TM_RDX(z, z, TM_ADD);
  TM_RDX(n->next, 8, n->flag);
  TM_RDX(*pointer, TM_READ(n->flag) * 0.5, TM_MIN);
  TM_WRITE(two, TM_READ(two));
  TM_SPLIT(&z, 1, TM_ADD);
  TM_SPLIT_EXACT(&z, 1);
#ifdef __cplusplus
  long local = 0;
  [&] { TM_WRITE(local, 1); }();
  [=] { TM_WRITE(n->flag, 1); }();
  [=]() mutable { TM_LOCAL_WRITE(local, 1); }();
  libtm::var<unsigned char> small;
  libtm::var<float> real;
  small += 1, small *= 1.5, small /= 2, ++small, real += 0.1, real -= 1;
  libtm::reduce<libtm::op::max>(n->flag, 2U);
  libtm::store(n->flag, libtm::load(n->flag));
  libtm::var<std::complex<float>> wave;
  wave += std::complex<double>(0.1, 1), wave -= 2;
  libtm::reduce<libtm::op::add>(z, z);
#else
  static _Atomic long counter;
  static long* _Atomic last;
  TM_RDX(counter, *TM_READ(last), TM_ADD);
#endif
  return TM_READ(fixed->counts[0]);
}

#ifdef MISTAKES
/* C++ reports a type once, so each line has its own. */
char a1[1], a2[2], a4[4], a8[8];
short s1[1], s2[2], s4[4];
int i1[1], i2[2];
long l1[1];
extern const char c;
extern const short s;
extern const long l;
extern const float f;
extern const double d;
extern const unsigned u;
extern char* const p;
extern _Complex float complex_float;
extern _Complex int complex_int;
extern long double extended;
extern __int128 huge;
extern short lanes __attribute__((vector_size(8)));
extern union {
  long whole;
  double real;
} either;

void mistakes(tm_thread* tm_self, const node* fixed) {
  TM_READ(a8);                 /* an array */
  TM_WRITE(a1, 0);             /* an array */
  TM_RDX(a2, 1, TM_ADD);       /* an array */
  TM_LOCAL_WRITE(a4, 0);       /* an array */
  TM_SHARED_WRITE_P(s4, 0);    /* an array */
  STM_READ(l1);                /* an array */
  STM_LOCAL_WRITE(s1, 0);      /* an array */
  TM_TRACE_READ(i2);           /* an array */
  TM_TRACE_WRITE(i1, 0);       /* an array */
  TM_TRACE_RDX(s2, 1, TM_ADD); /* an array */
  TM_WRITE(fixed->next, 0);    /* a const */
  TM_RDX(l, 1, TM_ADD);        /* a const */
  TM_LOCAL_WRITE(c, 0);        /* a const */
  TM_SHARED_WRITE_F(f, 0);     /* a const */
  STM_WRITE_P(p, 0);           /* a const */
  STM_RDX(d, 1, TM_ADD);       /* a const */
  TM_TRACE_WRITE(s, 0);        /* a const */
  TM_TRACE_RDX(u, 1, TM_ADD);  /* a const */

  TM_RDX(z, 2, TM_MUL);                   /* only by TM_ADD */
  STM_RDX(complex_float, 2, TM_MAX);      /* only by TM_ADD */
  TM_SPLIT(&z, 1, TM_OR);                 /* only by TM_ADD */
  TM_TRACE_RDX(complex_float, 1, TM_ADD); /* real numbers only */
  TM_RDX(complex_int, 1, TM_ADD);         /* reduces integers */
  TM_RDX(extended, 1, TM_ADD);            /* reduces integers */
  TM_SHARED_RDX(huge, 1, TM_OR);          /* reduces integers */
  TM_RDX(lanes, lanes, TM_ADD);           /* reduces integers */
  TM_RDX(two, two, TM_ADD);               /* reduces integers */
  TM_RDX(either, either, TM_MIN);         /* reduces integers */
  TM_SPLIT_EXACT((node*)tm_self, 1);      /* reduces integers */
#if defined(__FLT16_MAX__) && defined(__x86_64__)
  extern _Float16 half;
  TM_RDX(half, 1, TM_ADD); /* reduces integers */
#endif
#if defined(__DEC32_MAX__) && !defined(__cplusplus)
  extern _Decimal64 money;
  TM_RDX(money, 1, TM_ADD); /* reduces integers */
#endif
#ifdef __BITINT_MAXWIDTH__
  extern _BitInt(7) narrow;
  TM_RDX(narrow, 1, TM_ADD); /* reduces integers */
#endif
#ifdef __cplusplus
  struct Counting {
    ~Counting() {}
    int count;
  } counting;
  std::unique_ptr<int> owner;
  std::atomic<double> atomic;
  libtm::var<const int> constant;
  TM_READ(owner);                      /* trivially copyable */
  TM_WRITE(counting, counting);        /* trivially copyable */
  TM_RDX(atomic, 1, TM_ADD);           /* trivially copyable */
  libtm::store(l, 1);                  /* a const */
  libtm::reduce<libtm::op::add>(d, 1); /* a const */
  constant += 1;                       /* a const */

  struct Halves {
    long low : 32, high : 32;
  } halves;
  struct Anchored {
    Anchored() = default;
    Anchored(const Anchored&) {}
    Anchored& operator=(const Anchored&) { return *this; }
    Anchored* self = this;
  } anchored;
  std::complex<double> wave;
  std::pair<long&, long> refers{l1[0], 0};
  int pair::*member;
  TM_RDX(halves, halves, TM_ADD);                   /* reduces integers */
  TM_RDX(member, member, TM_ADD);                   /* reduces integers */
  TM_RDX(wave, wave, TM_MIN);                       /* only by TM_ADD */
  TM_READ(wave);                                    /* use tm_read_bytes */
  libtm::reduce<libtm::op::mul>(wave, 2);           /* only by TM_ADD */
  libtm::reduce<libtm::op::add>(extended, 2);       /* reduces integers */
  libtm::reduce<libtm::op::bit_or>(either.real, 2); /* needs an integer */
  libtm::split(&two, 1, libtm::op::add);            /* reduces integers */
  libtm::load(anchored);                            /* is_bitwise_copyable */
  libtm::store(refers, refers);                     /* is_bitwise_copyable */
  libtm::load(atomic);                              /* can be copied */
  libtm::load(i2);                                  /* an array */
#endif
}
#endif

/* The inverse Legendre transform of a spectral weather model (Pedrero's thesis, figure 3.2 b). An
 * iteration adds a run of degrees into the Fourier coefficients of one latitude and wavenumber:
 * many reductions into few cells, with one multiplication between them. */
#include <math.h>

#include "harness/loop.h"

static long rows = 9000, truncation = 42, levels = 8, chunk = 1;

enum { LATITUDES = 32, DEGREES_PER_SEGMENT = 8 };
enum { PARTS = 2, WIDTH = 2 * PARTS }; /* real and imaginary, for a latitude and its mirror image */

/* Terms are the pairs of a wavenumber m and a degree n >= m, by m and then n. */
typedef struct Segment {
  long wavenumber, first_term, end_term;
} Segment;

static Segment* segments;
static long segment_count, term_count;
static double* polynomials; /* by latitude, then term */
static double* spectrum;    /* by term, then level, then part */
static Sums fourier;        /* rows by latitude, then wavenumber, then level */

static long first_term_of(long m) { return m * (2 * truncation + 3 - m) / 2; }

static inline size_t row_of(long latitude, long m, long level) {
  return (latitude * (truncation + 1) + m) * levels + level;
}

/* In the mirror image, every other degree changes its sign. */
static inline double mirror_sign(long m, long term) {
  return (term - first_term_of(m)) % 2 ? -1 : 1;
}

KERNEL Tally add_segment(Access via, size_t i) {
  const Segment segment = segments[i % segment_count];
  const long latitude = i / segment_count % LATITUDES;
  const size_t first_row = row_of(latitude, segment.wavenumber, 0);
  for (long term = segment.first_term; term < segment.end_term; term++) {
    const double polynomial = polynomials[latitude * term_count + term];
    const double sign = mirror_sign(segment.wavenumber, term);
    for (long level = 0; level < levels; level++) {
      const double* parts = &spectrum[(term * levels + level) * PARTS];
      add_reals(via, first_row + level, WIDTH, polynomial,
                (double[]){parts[0], parts[1], sign * parts[0], sign * parts[1]});
    }
  }
  return (Tally){0};
}
REDUCTION_BODIES(add_segment);

/* The normalized associated Legendre functions at `mu`, by their three-term recurrence. */
static void tabulate(double mu, double* terms) {
  double diagonal = sqrt(0.5);
  for (long m = 0; m <= truncation; m++) {
    double current = diagonal, previous = 0, coupling = 0;
    for (long n = m + 1; n <= truncation + 1; n++) {
      *terms++ = current;
      const double next_coupling = sqrt((double)(n * n - m * m) / (double)(4 * n * n - 1));
      const double next = (mu * current - coupling * previous) / next_coupling;
      previous = current;
      current = next;
      coupling = next_coupling;
    }
    diagonal *= sqrt((1 - mu * mu) * (double)(2 * m + 3) / (double)(2 * m + 2));
  }
}

static void cut_segments(void) {
  segments = allocate(term_count, sizeof *segments);
  for (long m = 0; m <= truncation; m++) {
    const long end = first_term_of(m + 1);
    for (long term = first_term_of(m); term < end; term += DEGREES_PER_SEGMENT) {
      const long limit = term + DEGREES_PER_SEGMENT;
      segments[segment_count++] = (Segment){m, term, limit < end ? limit : end};
    }
  }
}

static void prepare(void) {
  term_count = first_term_of(truncation + 1);
  cut_segments();
  polynomials = allocate(LATITUDES * term_count, sizeof *polynomials);
  for (long latitude = 0; latitude < LATITUDES; latitude++) {
    const double mu = sin(((double)latitude + 0.5) * M_PI_2 / LATITUDES);
    tabulate(mu, &polynomials[latitude * term_count]);
  }
  Random random = random_for_input();
  spectrum = allocate(term_count * levels * PARTS, sizeof *spectrum);
  for (long k = 0; k < term_count * levels * PARTS; k++) {
    spectrum[k] = random_fraction(&random) - 0.5;
  }
  fourier = real_sums(row_of(LATITUDES, 0, 0), WIDTH);
}

static void work(Worker* worker) {
  run_loop(worker, (Loop){add_segment_bodies, rows * segment_count, chunk, .sums = &fourier});
}

/* Computes one cell as a dot product, with no reduction array. */
static double gather(long latitude, long m, long level, int column) {
  double sum = 0;
  for (long term = first_term_of(m); term < first_term_of(m + 1); term++) {
    const double sign = column < PARTS ? 1 : mirror_sign(m, term);
    sum += on_grid(sign * polynomials[latitude * term_count + term] *
                   spectrum[(term * levels + level) * PARTS + column % PARTS]);
  }
  const long passes = (rows + LATITUDES - 1 - latitude) / LATITUDES;
  return sum * (double)passes;
}

static uint64_t check(Tally total) {
  (void)total;
  for (long cell = 0; cell < (long)fourier.count; cell++) {
    const long row = cell / WIDTH, level = row % levels;
    const long m = row / levels % (truncation + 1), latitude = row / levels / (truncation + 1);
    require(fourier.cells[cell].real == gather(latitude, m, level, cell % WIDTH),
            "wavenumber %ld is wrong at latitude %ld, level %ld", m, latitude, level);
  }
  return digest_of_sums(&fourier);
}

/* The check is exact and independent of the loop, so it needs no sequential run beside it. */
WORKLOAD(.name = "legendre", .group = "reductions",
         .summary = "Inverse Legendre transform: many reductions and little else",
         .variants = REDUCTION_VARIANTS,
         .parameters = PARAMETERS(SCALED(rows, 1e7, "latitudes transformed, cycling through 32"),
                                  WHOLE(truncation, 0, 255, "highest degree"),
                                  WHOLE(levels, 1, 1000, "vertical levels"),
                                  WHOLE(chunk, 1, 1e9, "runs of 8 degrees per transaction")),
         .prepare = prepare, .work = work, .check = check);

/* A baseline for cost: the 2008 paper's equations as printed, with full matrices and no guards.
 * It has as much of the generated interface as `gapmend profile` links against. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define GAPMEND_ORDER 12
#define GAPMEND_DELAY 0

typedef float vector[GAPMEND_ORDER];

typedef struct {
    vector x, b, c, d, k;
    vector a[GAPMEND_ORDER]; /* A */
    vector p[GAPMEND_ORDER]; /* P */
    int pending;
} gapmend_t;

void gapmend_init(gapmend_t *s);
float gapmend_step(gapmend_t *s, float sample, bool present);

#define gapmend_deviation(s) 0.0f
#define gapmend_dropout(s) 0.0f
#define gapmend_gap(s) 0u
#define gapmend_process(...)
#define gapmend_process_i16(...)
#define gapmend_process_frames(...)
#define gapmend_process_frames_i16(...)

#include "gapmend.h"

#define EACH(i) for (int i = 0; i < GAPMEND_ORDER; i++)

void gapmend_init(gapmend_t *s)
{
    for (size_t i = 0; i < sizeof *s; i++) ((unsigned char *)s)[i] = 0;
    EACH(i) if (i > 0) s->a[i][i - 1] = 1.0f;
}

static float dot(const float *left, const float *right)
{
    float total = 0.0f;
    EACH(i) total += left[i] * right[i];
    return total;
}

/* (27) and (28), for the oldest sample that is waiting. */
static void learn(gapmend_t *s)
{
    float f = s->x[--s->pending], b = f;
    EACH(i) {
        const float delayed = s->b[i];
        s->b[i] = b;
        s->c[i] = 0.99f * s->c[i] + 2.0f * f * delayed;
        s->d[i] = 0.99f * s->d[i] + f * f + delayed * delayed;
        s->k[i] = s->c[i] / (s->d[i] + 1e-30f);
        b = delayed - s->k[i] * f;
        f -= s->k[i] * delayed;
    }
}

float gapmend_step(gapmend_t *s, float sample, bool present)
{
    vector row, product[GAPMEND_ORDER];
    if (s->pending == GAPMEND_ORDER) learn(s);
    s->pending++;

    /* (25). P is symmetric, so its rows serve as its columns. */
    EACH(i) EACH(j) product[i][j] = dot(s->a[i], s->p[j]);
    EACH(i) EACH(j) s->p[i][j] = dot(product[i], s->a[j]);
    s->p[0][0] += 1.0f;
    EACH(i) row[i] = dot(s->a[i], s->x);
    EACH(i) s->x[i] = row[i];
    if (!present) return s->x[0];

    /* (26) */
    const float innovation = sample - s->x[0];
    EACH(i) row[i] = s->p[0][i];
    EACH(i) {
        const float gain = row[i] / row[0];
        s->x[i] += gain * innovation;
        EACH(j) s->p[i][j] -= gain * row[j];
    }
    while (s->pending > 0) learn(s);

    /* (2) and (3) */
    EACH(stage) {
        for (int i = 0; i < stage; i++) row[i] = s->a[0][i] - s->k[stage] * s->a[0][stage - 1 - i];
        for (int i = 0; i < stage; i++) s->a[0][i] = row[i];
        s->a[0][stage] = s->k[stage];
    }
    return sample;
}

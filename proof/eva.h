/* What a harness is written with: values that may be anything, and paths that end. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/*@ assigns \result \from least, most; ensures least <= \result <= most; */
int between(int least, int most);

/*@ assigns ((char *)bytes)[0 .. size - 1] \from \nothing;
    ensures \initialized((char *)bytes + (0 .. size - 1)); */
void scramble(void *bytes, size_t size);

/*@ assigns \nothing; ensures \false; */
void ruled_out(void);

/*@ requires the_invariant: \false; assigns \nothing; ensures \false; */
void broken(void);

#define SCRAMBLE(object) scramble(&(object), sizeof(object))
#define IS_BOOL(object) (*(const unsigned char *)&(object) <= 1)
#define WITHIN(least, value, most) ((least) <= (value) && (value) <= (most))
/* Eva lets a NaN into the true branch of a comparison, unless that is taken as a number first. */
#define SURELY(comparison) (((comparison) + 0) && (comparison))
#define ASSUME(condition) if (condition) {} else ruled_out()
#define CHECK(condition) if (condition) {} else broken()

/* Arrays and files for convolve~ to load, good and bad, and a host for its loader. */
#pragma once

#include "dsp/rooms/convolve/loader.h"
#include "tests/unit/support.h"

extern const char *const ARRAY_NAMES[]; /* the good ones first; it ends with NULL */
enum { GOOD_ARRAYS = 4, HUGE_PEAK = 30000 };

/* Its files have the names of the arrays, and take a random number of polls to come. */
Supply *invent_supply(Object *object, Random *random);
void destroy_supply(Supply *supply);

/* Takes up to that many steps, as Pd's clock would between two blocks. False if a failure gave no
 * reason. */
bool load_some(Loader *loader, Supply *supply, Object *object, int steps, Random *random);

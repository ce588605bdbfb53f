/* How a response is cut up. After its first tick come levels of equal partitions, those of each
 * level four times as long as those before. */
#pragma once

#include "dsp/base/numeric.h"
#include "dsp/base/row.h"

#include <stdbool.h>
#include <stddef.h>

enum { MAX_LEVELS = 7, LARGEST_PARTITION = TICK << 2 * (MAX_LEVELS - 1) };

typedef struct {
    int size, count;
    int first; /* sample of the response */
} Partitions;

/* A level starts two of its partitions into the response: the time of one to gather the input, and
 * of one to work on it. The first does its work at once. */
static inline int level_offset(int size) { return size == TICK ? TICK : 2 * size; }

/* Returns the number of levels. The last takes all the rest: a further one has transforms to pay
 * for, which a few partitions would not repay. */
static inline int partition(int length, Partitions levels[MAX_LEVELS]) {
    int count = 0;
    for (int size = TICK; length > TICK; size *= 4) {
        bool is_last = length <= 16 * size || size == LARGEST_PARTITION;
        int first = level_offset(size), end = is_last ? length : level_offset(4 * size);
        levels[count++] = (Partitions){size, (end - first - 1) / size + 1, first};
        if (is_last)
            break;
    }
    return count;
}

/* Where a filter has the spectrum of the partition that starts at that sample. */
static inline size_t spectrum_place(int sample) { return 2 * (size_t)sample - TICK; }

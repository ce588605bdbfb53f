/* What a response is made from: the host's arrays, or sound files. */
#pragma once

#include "dsp/base/numeric.h"
#include "dsp/control/words.h"
#include "dsp/effect/network.h"

#include <stdint.h>
#include <string.h>

enum { MAX_ARRAYS = 1024, MAX_NAME_BYTES = 16000, MAX_PICKS = 256 };

typedef struct {
    int count;
    uint16_t starts[MAX_ARRAYS];
    char letters[MAX_NAME_BYTES];
} Names;

static inline const char *name_at(const Names *names, int index) {
    return names->letters + names->starts[index];
}

static inline Word names_read(const void *names, int index) {
    return word_name(name_at(names, index));
}

static inline Words names_words(const Names *names) {
    return (Words){names, names->count, names_read};
}

/* Channels of the files, counted from 0. None stands for all. */
typedef struct {
    int count;
    uint16_t at[MAX_PICKS];
} Picks;

static inline bool picks_differ(const Picks *a, const Picks *b) {
    return a->count != b->count || memcmp(a->at, b->at, (size_t)a->count * sizeof *a->at) != 0;
}

/* A change in any of this means that the samples are copied again. */
typedef struct {
    unsigned readings; /* counts the messages that gave names */
    float array_rate;  /* 0 for the host's */
    float trim;
    Picks picks;
} Origin;

typedef struct {
    Origin origin;
    bool is_files;
    Names names;
} Source;

/* One array for all channels, one for each output, or one for each input and output; or for just
 * the first outputs, one each or as in true stereo. Returns how many outputs they serve, or 0 if
 * they fit nothing. */
static inline int outs_served(int arrays, int ins, int outs) {
    if (arrays == 1 || arrays == outs || arrays == ins * outs)
        return outs;
    int served = arrays == ins * ins ? ins : arrays;
    return served < outs ? served : 0;
}

/* The same, where the outputs may be AmbiX. Those take a whole response of any order, or one of
 * their own order for each input. */
static inline int outs_served_in(const Layout *layout, int arrays) {
    if (!layout->ambi)
        return outs_served(arrays, layout->ins, layout->outs);
    int root = (int)sqrt(arrays);
    bool fits = root * root == arrays || arrays == layout->ins * layout->outs;
    return fits ? min_int(arrays, layout->outs) : 0;
}

/* Of arrays that fit: all but those of higher orders than the outputs have. */
static inline int arrays_used(const Layout *layout, int arrays) {
    bool is_whole = !layout->ambi || arrays == layout->ins * layout->outs;
    return is_whole ? arrays : min_int(arrays, layout->outs);
}

/* As the end of a sentence about some channels. */
static inline void say_misfit(const Layout *layout, Text *text) {
    if (layout->ambi)
        text_add(text, "are not AmbiX, which has 1, 4, 9, 16 and so on");
    else
        text_add(text, "do not fit %d outputs", layout->outs);
    if (!layout->ambi && layout->ins)
        text_add(text, " and %d inputs", layout->ins);
}

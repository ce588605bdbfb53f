/* The feedback delay network (Stautner and Puckette, 1982; Jot and Chaigne, 1991):
 *
 *   in - bloom - diffuser -+- early reflections -----------------------+- out
 *                          +-(+)- delay lines - absorption -+- signs --+
 *                             +----- shimmer - matrix ------+
 *
 * With line taps, those make the outputs in place of the signs. */
#pragma once

#include "dsp/effect/reverb.h"
#include "dsp/matrices/matrix.h"
#include "dsp/objects/fdn/early.h"
#include "dsp/objects/fdn/lists.h"
#include "dsp/objects/fdn/shimmer.h"

typedef enum {
    FDN_OWN,
    FDN_TEXTBOOK,  /* the first input enters every line alike */
    FDN_FRENETTE,  /* and is the mean of the inputs; one-pole absorption, one rate of modulation */
    FDN_SCHROEDER, /* the mean of the inputs, through his two allpasses; first out is the sum */
} FdnStructure;

enum {
    FDN_LONGEST_MS = 500,
    FDN_ALLPASSES = 5,
    FDN_LONGEST_ALLPASS_MS = 12,
    FDN_LINE_DELAY_MS = 250,
    MOST_DEGREES = 3600
};

typedef struct {
    ReverbSettings reverb;
    FdnStructure structure;
    int line_count;
    float delays_ms[MAX_CHANNELS];
    int matrix; /* MatrixKind */
    Lists lists;
    double entries_gain; /* a given matrix's largest singular value */
    bool entries_lossless;
    float modulated, spin_hz;
    float tone_correct, tone_db[OCTAVES];
    EarlySettings early;
    int allpass_count; /* 0 for those that the structure has */
    float allpass_ms[FDN_ALLPASSES];
    float line_taps, tap_seed, line_delay_ms;
    ShimmerSettings shimmer;
    float bloom_ms;
} FdnSettings;

/* Given output gains are for the lines' ends, so they take the place of the taps. */
static inline int taps_in_a_line(const FdnSettings *settings) {
    return settings->lists.counts[LIST_OUTGAINS] ? 0 : (int)settings->line_taps;
}

extern const Network FDN_NETWORK;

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
#include "dsp/objects/fdn/shimmer.h"

typedef enum {
    FDN_OWN,
    FDN_TEXTBOOK,  /* the first input enters every line alike */
    FDN_FRENETTE,  /* and is the mean of the inputs; one-pole absorption, one rate of modulation */
    FDN_SCHROEDER, /* the mean of the inputs, through his two allpasses */
} FdnStructure;

enum {
    FDN_LONGEST_MS = 500,
    FDN_ALLPASSES = 5,
    FDN_LONGEST_ALLPASS_MS = 12,
    FDN_LINE_DELAY_MS = 250
};

typedef struct {
    ReverbSettings reverb;
    FdnStructure structure;
    int line_count;
    float delays_ms[MAX_CHANNELS];
    int matrix; /* MatrixKind */
    float entries[MAX_CHANNELS * MAX_CHANNELS];
    double entries_gain; /* their largest singular value */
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

extern const Network FDN_NETWORK;

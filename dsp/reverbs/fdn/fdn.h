/* The feedback delay network (Stautner and Puckette, 1982; Jot and Chaigne, 1991):
 *
 *   in - bloom - diffuser -+- early reflections -----------------------+- microphones - out
 *                          +-(+)- delay lines - absorption -+- signs --+
 *                             +----- shimmer - matrix ------+
 *
 * With line taps, those make the outputs in place of the signs. An envelope takes the place of
 * all that comes before the microphones. */
#pragma once

#include "dsp/delays/staggered.h"
#include "dsp/effect/reverb.h"
#include "dsp/matrices/matrix.h"
#include "dsp/reverbs/fdn/contour.h"
#include "dsp/reverbs/fdn/early.h"
#include "dsp/reverbs/fdn/lists.h"
#include "dsp/reverbs/fdn/microphones.h"
#include "dsp/reverbs/fdn/shimmer.h"

typedef enum { DIFFUSER_OWN, DIFFUSER_SCHROEDER, DIFFUSER_SPREAD } DiffuserKind;
typedef enum { LINE_FILTER_SHELF, LINE_FILTER_ONE_POLE, LINE_FILTER_FITTED } LineFilter;

enum {
    FDN_LONGEST_MS = 500,
    FDN_ALLPASSES = 5,
    FDN_LONGEST_ALLPASS_MS = 12,
    FDN_LINE_DELAY_MS = 250,
    MAX_DEGREES = 3600
};

typedef struct {
    ReverbSettings reverb;
    float mono, sum_first, lockstep, blocks_dc;
    int diffuser;    /* DiffuserKind */
    int line_filter; /* LineFilter */
    int in_signs;    /* LineSigns */
    bool size_is_auto;
    int line_count;
    float delays_ms[MAX_CHANNELS];
    int matrix; /* MatrixKind */
    Lists lists;
    double entries_gain; /* a given matrix's largest singular value */
    bool entries_lossless;
    float modulated, spin_hz;
    float tone_correct, tone_db[OCTAVES];
    MicrophoneSettings microphones;
    Feeds feeds;
    EarlySettings early;
    int allpass_count; /* 0 for the diffuser's usual ones */
    float allpass_ms[FDN_ALLPASSES];
    float line_taps, tap_seed, line_delay_ms;
    ShimmerSettings shimmer;
    float bloom_ms, rolloff_hz;
    EnvelopeSettings envelope;
} FdnSettings;

/* Given output gains are for the lines' ends, so they take the place of the taps. */
static inline int taps_in_a_line(const FdnSettings *settings) {
    return settings->lists.counts[LIST_OUTGAINS] ? 0 : (int)settings->line_taps;
}

extern const Network FDN_NETWORK;

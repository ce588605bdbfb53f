/* Convolution with a measured response:
 *
 *   in -+- a filter for each route -+- out
 *       +- with `tail`, networks ---+
 *
 * The loader makes the response from arrays or files. A new one starts in the second memory,
 * while the old one rings out. */
#pragma once

#include "dsp/base/numeric.h"
#include "dsp/control/table.h"
#include "dsp/convolution/convolver.h"
#include "dsp/rooms/convolve/live_tail.h"
#include "dsp/rooms/convolve/source.h"

/* What is done to the samples once they have been copied. */
typedef struct {
    float normalize, length_ms, reverse, tail_ms;
} Shaping;

typedef struct {
    unsigned version; /* changes when the loader begins to overwrite it */
    const Fft *fft;
    Route *routes;
    int route_count, length;
    bool is_mono; /* each route is to get the mean of the inputs */
    bool has_tail;
    TailPlan tail;
} Response;

typedef struct {
    EffectSettings effect;
    Source source;          /* as it was asked for */
    const Source *accepted; /* the last that was good; NULL without a host */
    Shaping shaping;
    TailSettings tail;
    const Response *response; /* that is to play; NULL before the first */
    float freeze;             /* as it was asked for; the effect's is on only with a tail */
    bool freeze_is_unchecked;
} ConvolveSettings;

static inline void convolve_play(ConvolveSettings *settings, const Response *response) {
    settings->response = response;
    settings->effect.freeze = response && response->has_tail ? settings->freeze : 0;
}

/* Whether a `freeze 1` that is yet to be checked has neither a tail to hold nor one coming. */
static inline bool convolve_freeze_fails(const ConvolveSettings *settings, bool is_loading) {
    bool may_come = settings->shaping.tail_ms > 0 && (is_loading || !settings->response);
    return settings->freeze_is_unchecked && settings->freeze && !settings->effect.freeze &&
           !may_come;
}

static inline int max_length_of(const Layout *layout) {
    return (int)clamp(layout->max_ms * layout->rate / 1000 + 0.5, 1, 1e9);
}

extern const Network CONVOLVE_NETWORK;
extern const ObjectType CONVOLVE_OBJECT;

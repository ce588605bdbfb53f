/* The inner loops, compiled once for each instruction set and chosen at run time.
 *
 * `count` is the number of samples that matter, 1 to TICK. A kernel may read and write a whole
 * row whatever the count, so every buffer holds at least TICK floats. Those past the count may be
 * anything, even NaN, and never reach one that matters. */
#pragma once

#include "dsp/base/ring.h"
#include "dsp/base/row.h"

#include <stdbool.h>
#include <stdint.h>

enum { MAX_SECTIONS = 20 };

/* One second-order filter for each of many signals, in the delta form, which stays accurate in
 * single precision at the lowest frequencies:
 *     y = x + from_low low + from_band band
 *     band' = keep band + x - low;   low' = low + tune band */
typedef struct {
    _Alignas(64) float tune[MAX_CHANNELS];
    float keep[MAX_CHANNELS], from_low[MAX_CHANNELS], from_band[MAX_CHANNELS];
    float low[MAX_CHANNELS], band[MAX_CHANNELS];
} Section;

/* The same filter where its poles are real, as two recursions that do not wait for each other:
 *     y = x + weight[0] state[0] + weight[1] state[1];   state' = pole state + x */
typedef struct {
    _Alignas(64) float pole[2][MAX_CHANNELS];
    float weight[2][MAX_CHANNELS], state[2][MAX_CHANNELS];
} Poles;

/* A gain and a cascade of sections for each signal. */
typedef struct {
    _Alignas(64) float gain[MAX_CHANNELS];
    int sections, lanes;
    bool as_poles; /* they stand in for its only section */
    Poles poles;
    Section section[MAX_SECTIONS];
} Bank;

/* A first-order allpass for each signal, which adds up to about half a sample of delay either way:
 *     y[n] = x[n] + c (x[n + 1] - y[n - 1]),  c = coefficient + n step */
typedef struct {
    _Alignas(64) float coefficient[MAX_CHANNELS];
    float step[MAX_CHANNELS], last[MAX_CHANNELS];
} Slide;

/* A value for each of many signals at the start, middle and end of a tick. */
typedef struct {
    _Alignas(64) float start[MAX_CHANNELS];
    float middle[MAX_CHANNELS], end[MAX_CHANNELS];
} Paths;

typedef struct {
    _Alignas(64) uint32_t phase[MAX_CHANNELS]; /* an integer, so that nothing ever drifts */
    uint32_t step[MAX_CHANNELS];               /* in half a tick */
} Phases;

/* Samples that an interpolator may touch on either side of its place. */
enum { MARGIN = 3 };

/* The lengths of moving delay lines. */
typedef struct {
    _Alignas(64) int whole[MAX_CHANNELS]; /* at rest */
    float stretch[MAX_CHANNELS];          /* samples for a unit of size */
    float depth[MAX_CHANNELS];
    /* During this tick: */
    Paths beyond;               /* `whole` */
    int distance[MAX_CHANNELS]; /* to the nearest sample; 0 for a line too fast for the slide */
} Lengths;

typedef enum {
    INTERP_ALLPASS,
    INTERP_ALLPASS_FAST,
    INTERP_NONE, /* and on from here, Lagrange's polynomials in order */
    INTERP_LINEAR,
    INTERP_LAGRANGE2,
    INTERP_LAGRANGE3,
    INTERP_LAGRANGE4,
} Interp;

/* Sample n of a run is read `whole + offsets[n]` samples before the place where sample n will be
 * written. */
typedef struct {
    Interp interp;
    int whole;
    const float *offsets;
    int nearest;          /* no sample nearer than this is touched */
    float least_fraction; /* INTERP_ALLPASS takes fractions from here to one more */
    float *last;          /* the previous output, which the allpasses feed back */
} Reading;

/* Schroeder's allpass: with d = loss delayed, it stores v = x - gain d and gives d + gain v. */
typedef struct {
    const float *delayed;
    float *stored;
    float gain, loss;
} Allpass;

/* start + slope n + bend n^2 */
typedef struct {
    float start, slope, bend;
} Curve;

typedef struct {
    float low, high;
} Extent;

typedef struct Kernels {
    const char *name;
    int lanes;
    const struct Kernels
        *narrow; /* the set that is fastest for a bank that fills half of these lanes */

    /* Copies, with NaN, infinity, absurd and vanishing samples as zero. Returns the peak. Here
     * alone, the samples past the count must be zero. */
    float (*admit)(float *to, const float *from, int count);
    /* The largest magnitude; infinity or NaN if there is one. */
    float (*peak)(const Row *rows, int signals, int count);
    /* to = the sum of gains[i] from[i]. `to` may be one of `from`. */
    void (*sum)(float *to, const float *const *from, const float *gains, int terms, int count);
    /* The same, added to what is there. */
    void (*add)(float *to, const float *const *from, const float *gains, int terms, int count);
    /* Many sums at once: to[i] has the terms from ends[i - 1], or 0, up to ends[i]. */
    void (*sums)(float *const *to, const int *ends, int rows, const float *const *from,
                 const float *gains, int count);
    /* to = from where the weight is 0, and stays as it is where the weight is 1. */
    void (*blend)(float *to, const float *from, const float *weights, int count);
    /* Weights along an S from 0 to 1, at places start + n step. */
    void (*fade)(float *weights, float start, float step, int count);
    /* The curve from n = first on, held within low..high. */
    void (*trace)(float *to, Curve curve, int first, float low, float high, int count);
    /* to += gain from, held within low..high. */
    void (*add_within)(float *to, const float *from, float gain, float low, float high, int count);
    /* The least and the greatest of finite values. */
    Extent (*extent)(const float *from, int count);
    /* y = x - offset, where the offset then grows by share y. */
    void (*block_dc)(Row *rows, float *offsets, float share, int signals, int count);
    /* Allpasses in series. */
    void (*allpasses)(float *to, const float *from, const Allpass *stages, int stage_count,
                      int count);

    /* The same on rings of those lengths, which it reads and writes. */
    void (*diffuse)(float *to, const float *from, Ring *rings, const int *lengths,
                    const float *gains, const float *losses, int stages, int count);

    /* to[i] = scale rows[i] + the sum of gains[i * terms + k] from[k], over one term or more. */
    void (*inject)(float *const *to, const Row *rows, int signals, float scale,
                   const float *const *from, const float *gains, int terms, int count);
    /* The Walsh-Hadamard transform, unscaled, of a power of two of rows. */
    void (*hadamard)(Row *rows, int signals, int count);

    /* Rotates two rows into each other, by an angle with that sine and cosine from n = first on. */
    void (*turn)(Row *a, Row *b, Curve sine, Curve cosine, int first, int count);

    /* to[i] = from[i] through lane i of the slide, if any, and of the bank. With a slide, from[i]
     * holds TICK + 1 floats, of which count + 1 matter. `first` is the run's place in the tick. */
    void (*filter)(Bank *bank, Slide *slide, int first, const float *const *from, Row *to,
                   int signals, int count);

    /* Moves on by a tick, and gives the sine, or the triangle, of each phase. */
    void (*oscillate)(Phases *phases, Paths *waves, bool triangle, int signals);
    /* Works out a tick of the lengths, from the waves and from the change of size at its start,
     * middle and end. The slide takes the lines that move up to `slide_limit` samples. Returns the
     * longest run that the lines allow. */
    int (*steer)(Lengths *lengths, Slide *slide, const Paths *waves, const float growth[3],
                 float slide_limit, int signals);

    /* Appends a row to each ring: those that lie end to end at `rows`, which need no alignment, or
     * with NULL what has been put at each ring_head. */
    void (*write)(Ring *rings, const float *rows, int signals, int count);
    /* Reads between the samples of a ring. */
    void (*read)(float *to, const Ring *ring, const Reading *reading, int count);
} Kernels;

enum { MAX_KERNEL_SETS = 4 };

/* The sets that this processor can run, fastest first. Returns how many. */
int kernels_available(const Kernels *sets[MAX_KERNEL_SETS]);
/* The set of that name if it can run here, otherwise the fastest. `name` may be NULL. */
const Kernels *kernels_choose(const char *name);

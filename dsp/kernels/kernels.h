/* The inner loops, compiled once for each instruction set and chosen at run time. Each topic has a
 * header that says what its kernels do, beside the types that they work on.
 *
 * `count` is the number of samples that matter, 1 to TICK. A kernel may read and write a whole
 * row whatever the count, so every buffer holds at least TICK floats. Those past the count may be
 * anything, even NaN, and never reach one that matters. */
#pragma once

#include "dsp/kernels/allpasses.h"
#include "dsp/kernels/chirps.h"
#include "dsp/kernels/convolution.h"
#include "dsp/kernels/delays.h"
#include "dsp/kernels/filters.h"
#include "dsp/kernels/frames.h"
#include "dsp/kernels/matrices.h"
#include "dsp/kernels/motion.h"
#include "dsp/kernels/rows.h"
#include "dsp/kernels/taps.h"

typedef struct Kernels {
    const char *name;
    int lanes;
    /* The set that is fastest for a bank that fills half of these lanes. */
    const struct Kernels *narrow;

    /* rows.h */
    SanitiseKernel *sanitise;
    PeakKernel *peak;
    SumKernel *sum;
    AddKernel *add;
    SumsKernel *sums;
    AddFourKernel *add_four;
    ScaleKernel *scale;
    BlendKernel *blend;
    FadeKernel *fade;
    SampleCurveKernel *sample_curve;
    AddWithinKernel *add_within;
    ExtentKernel *extent;
    BlockDcKernel *block_dc;
    FirstOrderKernel *first_order;

    /* allpasses.h */
    AllpassesKernel *allpasses;
    DiffuseKernel *diffuse;

    /* matrices.h */
    HadamardKernel *hadamard;
    MixEightKernel *mix_eight;
    TurnKernel *turn;

    /* filters.h */
    FilterKernel *filter;

    /* chirps.h */
    ChirpKernel *chirp;

    /* delays.h */
    WriteKernel *write;
    InjectKernel *inject, *inject_weighted;
    SumTapsKernel *sum_taps;
    ReadKernel *read;
    ReadFirKernel *read_fir;

    /* motion.h */
    OscillateKernel *oscillate;
    MoveLengthsKernel *move_lengths;
    ResampleKernel *resample;

    /* taps.h */
    ReadGlidingKernel *read_gliding;
    MixKernel *mix;

    /* frames.h */
    WriteFramesKernel *write_frames;
    ReadFramesKernel *read_frames;

    /* convolution.h */
    FftPassKernel *fft_pass;
    FftFinishKernel *fft_finish;
    MultiplySpectraKernel *multiply_spectra;
    AddFirKernel *add_fir;
} Kernels;

enum { MAX_KERNEL_SETS = 4 };

/* The sets that this processor can run, fastest first. Returns how many. */
int kernels_available(const Kernels *sets[MAX_KERNEL_SETS]);
/* The set of that name if it can run here, otherwise the fastest. `name` may be NULL. */
const Kernels *kernels_choose(const char *name);

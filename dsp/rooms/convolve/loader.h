/* Makes convolve~'s response from arrays or files, in steps of some microseconds, so that a host
 * can spread the work between blocks of audio:
 *
 *   supply - copier - shaper - builder - response
 *
 * There are two responses, so that one plays while the other is made. A frozen tail needs the one
 * that it came from, so a new one is kept back until the tail is let go. */
#pragma once

#include "dsp/rooms/convolve/budget.h"
#include "dsp/rooms/convolve/copier.h"

typedef struct Loader Loader;

typedef enum {
    LOADER_IDLE,
    LOADER_BUSY,
    LOADER_WAITING, /* for files, for the response before the last to ring out, or for a thaw */
    LOADER_OPENED,  /* new files were accepted; the text may have a note on them */
    LOADER_NOTED,   /* the text has a note on files that were accepted before */
    LOADER_READY,   /* a new response has been made */
    LOADER_FAILED,  /* the settings name what plays, or what will without a tail */
} LoaderState;

/* What the host's effect is doing. */
typedef struct {
    bool is_settled; /* nothing but the settings' response sounds */
    bool is_awake;   /* it has sound in it */
} Playing;

bool loader_is_within_limit(const Layout *layout);
/* The only call that allocates. NULL, with the reason, if it is beyond the limit or the memory.
 * `default_rate` is that of the arrays unless the settings give one. */
Loader *loader_create(const Layout *layout, double default_rate, const Kernels *kernels, Text *why);
void loader_destroy(Loader *loader);

/* Whether the settings ask for something that has not been done. */
bool loader_has_work(const Loader *loader, const ConvolveSettings *settings);
/* If it changes the settings' response, the effect must be told. */
LoaderState loader_step(Loader *loader, ConvolveSettings *settings, Supply *supply, Playing playing,
                        Text *text);

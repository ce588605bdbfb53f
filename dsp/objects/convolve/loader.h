/* Makes convolve~'s response from the host's arrays, in steps of some microseconds, so that a host
 * can spread the work between blocks of audio:
 *
 *   arrays - copy and resample - shorten, reverse - measure the level - match a tail - transform
 *
 * There are two responses, so that one plays while the other is made. */
#pragma once

#include "dsp/objects/convolve/copier.h"

enum { CONVOLVE_MOST_MB = 1024 }; /* of the loader and the convolvers together */

typedef struct Loader Loader;

typedef enum {
    LOADER_IDLE,
    LOADER_BUSY,
    LOADER_WAITING, /* for the response before the last to ring out */
    LOADER_READY,   /* the settings have a new response */
    LOADER_FAILED,  /* they name the arrays that play, or that will without a tail */
} LoaderState;

bool loader_is_within_limit(const Layout *layout);
/* The only call that allocates. NULL, with the reason, if it is beyond the limit or the memory. */
Loader *loader_create(const Layout *layout, const Kernels *kernels, Text *why);
void loader_destroy(Loader *loader);

/* Whether the settings ask for something that has not been done. */
bool loader_has_work(const Loader *loader, const ConvolveSettings *settings);
/* `is_settled` says that nothing but the last response sounds. */
LoaderState loader_step(Loader *loader, ConvolveSettings *settings, const ArrayFinder *finder,
                        bool is_settled, Text *fault);

/* Dispersion: a chain of second-order allpasses that delays each frequency by a time of its own,
 * and so turns a click into a chirp. Each section gives one turn of phase, so their density along
 * the frequencies is the group delay (Abel and Smith, 2006). */
#pragma once

#include "dsp/base/arena.h"
#include "dsp/base/update.h"
#include "dsp/kernels/block.h"

enum { MAX_CHIRPS = 8 };

typedef struct {
    /* The share of `top_hz` under which that share of all the turns lies. */
    double (*law)(double share);
    double top_hz;
    int turns;
    int first, step; /* the turns that this lane has */
} Chirp;

/* Group delays, in samples. */
typedef struct {
    double low, middle; /* at 200 Hz and at 1 kHz */
} ChirpDelays;

typedef struct {
    ChirpLink *links;
    int link_count, capacity;
    Chirp chirps[MAX_CHIRPS];
    ChirpDelays delays[MAX_CHIRPS];
    int lanes;
} Dispersion;

/* For so many in each lane. */
void dispersion_init(Dispersion *dispersion, Arena *arena, int most_sections);
/* Any other chirps take a crossfade. */
void dispersion_prepare(Dispersion *dispersion, const Dispersion *previous, const Chirp *chirps,
                        int lanes, Update *update);
static inline void dispersion_run(Dispersion *dispersion, const Block *block, Row *rows) {
    if (dispersion->link_count)
        kernels_for(block->kernels, dispersion->lanes)
            ->chirp(rows, dispersion->lanes, dispersion->links, dispersion->link_count,
                    block->count);
}

/* Dispersion: a chain of second-order allpasses that delays each frequency by a time of its own,
 * and so turns a click into a chirp. Each section gives one turn of phase, so their density along
 * the frequencies is the group delay (Abel and Smith, 2006).
 *
 * Such a chain rings for longer than a crossfade, so nothing in it may jump. Its input therefore
 * comes through a ring, a tick late, which a crossfade blends. And a new chain starts empty: the
 * input fades over to it while the old one rings out. */
#pragma once

#include "dsp/base/update.h"
#include "dsp/delays/memory.h"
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
    int count, lanes;
    int lasts; /* samples for which it rings */
} ChirpChain;

typedef struct {
    Ring *rings;
    ChirpChain chain, leaving;
    int capacity; /* links */
    int age, fade,
        end; /* samples since they changed; until the input has passed; and the old ends */
    Chirp chirps[MAX_CHIRPS];
    ChirpDelays delays[MAX_CHIRPS];
} Dispersion;

void dispersion_init(Dispersion *dispersion, Arena *arena, DelayMemory *memory, int most_lanes,
                     int most_sections);
/* Any other chirps take a crossfade. With no sections in any lane, it passes the rows as they are.
 */
void dispersion_prepare(Dispersion *dispersion, const Dispersion *previous, const Chirp *chirps,
                        int lanes, Update *update);
/* For how many samples it can hold a sound. */
static inline int dispersion_memory(const Dispersion *dispersion) {
    return dispersion->chain.lasts + dispersion->end;
}
void dispersion_run(Dispersion *dispersion, const Block *block, Row *rows);

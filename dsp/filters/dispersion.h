/* Dispersion: a chain of second-order allpasses that delays each frequency by a time of its own,
 * and so turns a click into a chirp. Each section gives one turn of phase, so their density along
 * the frequencies is the group delay (Abel and Smith, 2006). */
#pragma once

#include "dsp/filters/bank.h"

enum { MAX_CHIRPS = 8, DISPERSION_BANKS = 3, MAX_CHIRP_SECTIONS = DISPERSION_BANKS * MAX_SECTIONS };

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
    Bank banks[DISPERSION_BANKS]; /* in series */
    Chirp chirps[MAX_CHIRPS];
    ChirpDelays delays[MAX_CHIRPS];
    int lanes;
} Dispersion;

void dispersion_init(Dispersion *dispersion, Arena *arena, int max_lanes);
/* Any other chirps take a crossfade. */
void dispersion_prepare(Dispersion *dispersion, const Dispersion *previous, const Chirp *chirps,
                        int lanes, Update *update);
void dispersion_run(Dispersion *dispersion, const Block *block, Row *rows);

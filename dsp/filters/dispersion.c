#include "dsp/filters/dispersion.h"

#include "dsp/base/numeric.h"

/* A section's half width, over the step to the next. Narrower ones would ripple, and wider ones
 * would blur the law. */
static const double OVERLAP = 0.7;
static const double LOW_HZ = 200, MIDDLE_HZ = 1000;
static const Biquad WIRE = {1};

void dispersion_init(Dispersion *dispersion, Arena *arena, int max_lanes) {
    for (int b = 0; b < DISPERSION_BANKS; b++)
        bank_init(&dispersion->banks[b], arena, max_lanes);
}

static int sections_of(const Chirp *chirp) {
    int count = (chirp->turns - chirp->first + chirp->step - 1) / chirp->step;
    return clamp_int(count, 0, MAX_CHIRP_SECTIONS);
}

/* The poles are rounded as the bank will hold them, so that the zeros mirror those, and a frozen
 * loop neither gains nor loses. */
static Biquad section_for(const Chirp *chirp, int section, double rate) {
    int turn = chirp->first + section * chirp->step;
    double top = 2 * PI * at_most(chirp->top_hz / rate, 0.45);
    double from = top * chirp->law((double)turn / chirp->turns),
           to = top * chirp->law((turn + 1.0) / chirp->turns);
    double radius = exp(-OVERLAP * (to - from));
    double a1 = -1.0 - (float)(2 * radius * cos((from + to) / 2) - 1);
    double a2 = (float)(square(radius) + 1 - 2 * radius * cos((from + to) / 2)) - 1.0 - a1;
    return (Biquad){a2, a1, 1, a1, a2};
}

static double group_delay(Biquad allpass, double cosine) {
    double a1 = allpass.a1, a2 = allpass.a2;
    double real = a1 + (1 + a2) * cosine, rest = square(1 - a2) * (1 - square(cosine));
    return 2 * (1 - a2) * (1 + a2 + a1 * cosine) / (square(real) + rest);
}

static void design(Dispersion *dispersion, int lane, int sections, double rate) {
    const Chirp *chirp = &dispersion->chirps[lane];
    double low = cos(2 * PI * LOW_HZ / rate), middle = cos(2 * PI * MIDDLE_HZ / rate);
    ChirpDelays delays = {0};
    for (int i = 0, own = sections_of(chirp); i < sections; i++) {
        Biquad filter = i < own ? section_for(chirp, i, rate) : WIRE;
        bank_set(&dispersion->banks[i / MAX_SECTIONS], i % MAX_SECTIONS, lane, filter);
        delays.low += i < own ? group_delay(filter, low) : 0;
        delays.middle += i < own ? group_delay(filter, middle) : 0;
    }
    dispersion->delays[lane] = delays;
}

static bool is_same(const Chirp *a, const Chirp *b) {
    return a->law == b->law && a->top_hz == b->top_hz && a->turns == b->turns &&
           a->first == b->first && a->step == b->step;
}

void dispersion_prepare(Dispersion *dispersion, const Dispersion *previous, const Chirp *chirps,
                        int lanes, Update *update) {
    bool stays = !update->fresh && lanes == previous->lanes;
    int sections = 0;
    dispersion->lanes = lanes;
    for (int lane = 0; lane < lanes; lane++) {
        stays &= is_same(&chirps[lane], &previous->chirps[lane]);
        dispersion->chirps[lane] = chirps[lane];
        dispersion->delays[lane] = previous->delays[lane];
        sections = max_int(sections, sections_of(&chirps[lane]));
    }
    update->ramps &= stays;
    if (stays) {
        for (int b = 0; b < DISPERSION_BANKS; b++)
            bank_copy(&dispersion->banks[b], &previous->banks[b]);
        return;
    }
    for (int b = 0; b < DISPERSION_BANKS; b++) {
        bank_begin(&dispersion->banks[b]);
        bank_extend(&dispersion->banks[b], clamp_int(sections - b * MAX_SECTIONS, 0, MAX_SECTIONS));
    }
    for (int lane = 0; lane < lanes; lane++)
        design(dispersion, lane, sections, update->rate);
    for (int b = 0; b < DISPERSION_BANKS; b++)
        bank_finish(&dispersion->banks[b], lanes, &previous->banks[b], update);
}

void dispersion_run(Dispersion *dispersion, const Block *block, Row *rows) {
    for (int b = 0; b < DISPERSION_BANKS && dispersion->banks[b].sections; b++)
        bank_run_in_place(&dispersion->banks[b], block, rows);
}

#include "dsp/filters/dispersion.h"

#include "dsp/base/numeric.h"
#include "dsp/base/rule.h"

#include <string.h>

/* A section's half width, over the step to the next. Narrower ones would ripple, and wider ones
 * would blur the law. */
static const double OVERLAP = 0.7;
static const double LOW_HZ = 200, MIDDLE_HZ = 1000;
/* Radians. A pole nearer to 0 Hz or to the unit circle could be rounded onto it. */
static const double LEAST_ANGLE = 1e-3, LEAST_WIDTH = 1e-5;

typedef struct {
    double a1, a2;
} Denominator;

static int links_for(int sections) { return (sections + LINK_SECTIONS - 1) / LINK_SECTIONS; }

void dispersion_init(Dispersion *dispersion, Arena *arena, int most_sections) {
    dispersion->capacity = links_for(most_sections);
    dispersion->links = arena_take(arena, (size_t)dispersion->capacity, sizeof(ChirpLink));
}

static int sections_of(const Chirp *chirp) {
    return (chirp->turns - chirp->first + chirp->step - 1) / chirp->step;
}

static Denominator section_for(const Chirp *chirp, int section, double rate) {
    int turn = chirp->first + section * chirp->step;
    double top = 2 * PI * at_most(chirp->top_hz / rate, 0.45);
    double from = top * chirp->law((double)turn / chirp->turns),
           to = top * chirp->law((turn + 1.0) / chirp->turns);
    double radius = exp(-at_least(OVERLAP * (to - from), LEAST_WIDTH));
    return (Denominator){-2 * radius * cos(at_least((from + to) / 2, LEAST_ANGLE)), square(radius)};
}

static double group_delay(Denominator d, double cosine) {
    double real = d.a1 + (1 + d.a2) * cosine, rest = square(1 - d.a2) * (1 - square(cosine));
    return 2 * (1 - d.a2) * (1 + d.a2 + d.a1 * cosine) / (square(real) + rest);
}

/* The sections that a lane has to spare are plain delays. */
static void design(Dispersion *dispersion, int lane, double rate) {
    const Chirp *chirp = &dispersion->chirps[lane];
    double low = cos(2 * PI * LOW_HZ / rate), middle = cos(2 * PI * MIDDLE_HZ / rate);
    ChirpDelays delays = {0};
    for (int i = 0; i < dispersion->link_count * LINK_SECTIONS; i++) {
        Denominator d = i < sections_of(chirp) ? section_for(chirp, i, rate) : (Denominator){0};
        ChirpLink *link = &dispersion->links[i / LINK_SECTIONS];
        link->a1[i % LINK_SECTIONS][lane] = (float)d.a1;
        link->a2[i % LINK_SECTIONS][lane] = (float)d.a2;
        delays.low += group_delay(d, low);
        delays.middle += group_delay(d, middle);
    }
    dispersion->delays[lane] = delays;
}

static bool is_same(const Chirp *a, const Chirp *b) {
    return a->law == b->law && a->top_hz == b->top_hz && a->turns == b->turns &&
           a->first == b->first && a->step == b->step;
}

void dispersion_prepare(Dispersion *dispersion, const Dispersion *previous, const Chirp *chirps,
                        int lanes, Update *update) {
    RULE_OF_PARTS(dispersion->links, previous->links);
    bool stays = !update->fresh && lanes == previous->lanes;
    dispersion->lanes = lanes;
    dispersion->link_count = 0;
    for (int lane = 0; lane < lanes; lane++) {
        stays &= is_same(&chirps[lane], &previous->chirps[lane]);
        dispersion->chirps[lane] = chirps[lane];
        dispersion->delays[lane] = previous->delays[lane];
        dispersion->link_count =
            max_int(dispersion->link_count, links_for(sections_of(&chirps[lane])));
    }
    RULE(dispersion->link_count <= dispersion->capacity, "a chain has room for its sections");
    update->ramps &= stays;
    int kept = update->fresh ? 0 : min_int(dispersion->link_count, previous->link_count);
    memcpy(dispersion->links, previous->links, (size_t)kept * sizeof(ChirpLink));
    memset(dispersion->links + kept, 0,
           (size_t)(dispersion->link_count - kept) * sizeof(ChirpLink));
    for (int lane = 0; !stays && lane < lanes; lane++)
        design(dispersion, lane, update->rate);
}

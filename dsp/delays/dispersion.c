#include "dsp/delays/dispersion.h"

#include "dsp/base/numeric.h"
#include "dsp/base/rule.h"

#include <string.h>

/* A section's half width, over the step to the next. Narrower ones would ripple, and wider ones
 * would blur the law. */
static const double OVERLAP = 0.7;
static const double LOW_HZ = 200, MIDDLE_HZ = 1000;
/* Radians. A pole nearer to 0 Hz or to the unit circle could be rounded onto it. */
static const double LEAST_ANGLE = 1e-3, LEAST_WIDTH = 1e-5;
/* Less than a crossfade, so that it is over before the next change. */
static const double HANDOVER_MS = 15;

typedef struct {
    double a1, a2;
} Denominator;

static int links_for(int sections) { return (sections + LINK_SECTIONS - 1) / LINK_SECTIONS; }

void dispersion_init(Dispersion *dispersion, Arena *arena, DelayMemory *memory, int most_lanes,
                     int most_sections) {
    dispersion->rings = memory_rings(memory, most_lanes, TICK);
    dispersion->capacity = links_for(most_sections);
    dispersion->chain.links = arena_take(arena, (size_t)dispersion->capacity, sizeof(ChirpLink));
    dispersion->leaving.links = arena_take(arena, (size_t)dispersion->capacity, sizeof(ChirpLink));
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
    ChirpDelays delays = {TICK, TICK};
    for (int i = 0; i < dispersion->chain.count * LINK_SECTIONS; i++) {
        Denominator d = i < sections_of(chirp) ? section_for(chirp, i, rate) : (Denominator){0};
        ChirpLink *link = &dispersion->chain.links[i / LINK_SECTIONS];
        link->tune[i % LINK_SECTIONS][lane] = (float)(1 + d.a1 + d.a2);
        link->width[i % LINK_SECTIONS][lane] = (float)(1 - d.a2);
        if (d.a2 > 0)
            dispersion->chain.lasts =
                max_int(dispersion->chain.lasts, (int)(4 * PI * OVERLAP / -log(d.a2)));
        delays.low += group_delay(d, low);
        delays.middle += group_delay(d, middle);
    }
    dispersion->delays[lane] = delays;
}

static bool is_same(const Chirp *a, const Chirp *b) {
    return a->law == b->law && a->top_hz == b->top_hz && a->turns == b->turns &&
           a->first == b->first && a->step == b->step;
}

static void copy_chain(ChirpChain *to, const ChirpChain *from) {
    *to = (ChirpChain){to->links, from->count, from->lanes, from->lasts};
    memcpy(to->links, from->links, (size_t)from->count * sizeof(ChirpLink));
}

static void start_chain(Dispersion *dispersion, int lanes, double rate) {
    ChirpChain *chain = &dispersion->chain;
    *chain = (ChirpChain){chain->links, .lanes = lanes};
    for (int lane = 0; lane < lanes; lane++)
        chain->count = max_int(chain->count, links_for(sections_of(&dispersion->chirps[lane])));
    RULE(chain->count <= dispersion->capacity, "a chain has room for its sections");
    memset(chain->links, 0, (size_t)chain->count * sizeof(ChirpLink));
    for (int lane = 0; lane < lanes; lane++)
        design(dispersion, lane, rate);
}

static bool is_changing(const Dispersion *dispersion) { return dispersion->age < dispersion->end; }

void dispersion_prepare(Dispersion *dispersion, const Dispersion *previous, const Chirp *chirps,
                        int lanes, Update *update) {
    RULE_OF_PARTS(dispersion->chain.links, previous->chain.links);
    bool stays = !update->fresh && lanes == previous->chain.lanes;
    for (int lane = 0; lane < lanes; lane++) {
        stays &= is_same(&chirps[lane], &previous->chirps[lane]);
        dispersion->chirps[lane] = chirps[lane];
        dispersion->delays[lane] = previous->delays[lane];
    }
    update->ramps &= stays;
    dispersion->fade = ms_to_samples(HANDOVER_MS, update->rate);
    dispersion->age = stays ? previous->age : 0;
    dispersion->end = stays           ? previous->end
                      : update->fresh ? 0
                                      : 2 * dispersion->fade + previous->chain.lasts;
    if (is_changing(dispersion))
        copy_chain(&dispersion->leaving, stays ? &previous->leaving : &previous->chain);
    if (stays)
        copy_chain(&dispersion->chain, &previous->chain);
    else
        start_chain(dispersion, lanes, update->rate);
    int written =
        previous->chain.count || is_changing(previous) ? min_int(previous->chain.lanes, lanes) : 0;
    rings_forget(dispersion->rings + written, lanes - written);
}

static void run_chain(ChirpChain *chain, const Block *block, Row *rows, int lanes) {
    if (chain->count)
        kernels_for(block->kernels, lanes)
            ->chirp(rows, lanes, chain->links, chain->count, block->count);
}

static const float *input_of(const Dispersion *dispersion, const ChirpChain *chain,
                             const Block *block, const Row *rows, int lane) {
    return chain->count ? ring_window(&dispersion->rings[lane], TICK + block->count)
                        : rows[lane].at;
}

/* A block whose ramp goes up from that age on. */
static Block rising(const Dispersion *dispersion, const Block *block, int from, Row *weights) {
    float step = 1.0F / (float)dispersion->fade;
    for (int n = 0; n < TICK; n++)
        weights->at[n] =
            ease(min_float(max_float((float)(dispersion->age - from + n) * step, 0), 1));
    return (Block){block->kernels, block->count, block->first, weights->at};
}

static __attribute__((noinline)) void hand_over(Dispersion *dispersion, const Block *block,
                                                Row *rows) {
    Row weights, old[MAX_CHIRPS];
    int lanes = dispersion->chain.lanes, old_lanes = min_int(lanes, dispersion->leaving.lanes);
    Block fading = rising(dispersion, block, 0, &weights);
    for (int i = 0; i < old_lanes; i++)
        block_scale(&fading, old[i].at, (Gain){0, 1},
                    input_of(dispersion, &dispersion->leaving, block, rows, i));
    for (int i = 0; i < lanes; i++)
        block_scale(&fading, rows[i].at, (Gain){1, 0},
                    input_of(dispersion, &dispersion->chain, block, rows, i));
    run_chain(&dispersion->leaving, block, old, old_lanes);
    run_chain(&dispersion->chain, block, rows, lanes);
    fading = rising(dispersion, block, dispersion->end - dispersion->fade, &weights);
    for (int i = 0; i < old_lanes; i++)
        block_add(&fading, rows[i].at, rows[i].at, (Gain){0, 1}, old[i].at);
    dispersion->age += block->count;
}

void dispersion_run(Dispersion *dispersion, const Block *block, Row *rows) {
    ChirpChain *chain = &dispersion->chain;
    if (!chain->count && !is_changing(dispersion))
        return;
    block->kernels->write(dispersion->rings, (const float *)rows, chain->lanes, block->count);
    if (is_changing(dispersion)) {
        hand_over(dispersion, block, rows);
        return;
    }
    for (int i = 0; i < chain->lanes; i++)
        memcpy(rows[i].at, input_of(dispersion, chain, block, rows, i), sizeof *rows);
    run_chain(chain, block, rows, chain->lanes);
}

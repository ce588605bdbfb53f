#include "dsp/networks/plate_tank.h"

#include "dsp/base/numeric.h"

const int TANK_LENGTHS[TANK_LINES] = {672, 4453, 1800, 3720, 908, 4217, 2656, 3163};

/* Left and right. A negative distance stands for a negative gain. */
static const TankTap PUBLISHED_TAPS[2][TAPS_AN_OUTPUT] = {
    {{1, -1990}, {2, -187}, {3, -1066}, {5, 266}, {5, 2974}, {6, -1913}, {7, 1996}},
    {{1, 353}, {1, 3627}, {2, -1228}, {3, 2673}, {5, -2111}, {6, -335}, {7, -121}},
};
static const double TAP_GAIN = 0.6;

/* Each further pair of outputs has the published taps, moved on by this share of their lines. */
static const double SHIFTS[PLATE_MOST_OUTS / 2] = {0, 0.047, 0.172, 0.283};

/* Taps that lie about as far along their lines share a filter. */
static const int GROUP_STARTS[TAP_GROUPS + 1] = {0, 2, 3, 5, TAPS_AN_OUTPUT};

/* Nepers by which a tap may be too bright or too dull before it is worth filtering. */
static const double BEARABLE = 0.7;

static void insert_by_distance(TankTaps *taps, int out, int count, TankTap tap, double gain) {
    int at = count;
    for (; at && taps->tap[out][at - 1].distance > tap.distance; at--) {
        taps->tap[out][at] = taps->tap[out][at - 1];
        taps->gain[out][at] = taps->gain[out][at - 1];
    }
    taps->tap[out][at] = tap;
    taps->gain[out][at] = (float)gain;
}

void tank_taps_place(TankTaps *taps, int outs, const LinePlan *lines, double loss) {
    for (int out = 0; out < outs; out++)
        for (int i = 0; i < TAPS_AN_OUTPUT; i++) {
            TankTap tap = PUBLISHED_TAPS[out % 2][i];
            double gain = copysign(TAP_GAIN, tap.distance);
            double share =
                scatter(fabs((double)tap.distance) / TANK_LENGTHS[tap.line] + SHIFTS[out / 2], 0);
            tap.distance = (int)(share * lines->lengths.stretch[tap.line] * lines->size + 0.5);
            insert_by_distance(taps, out, i, tap, gain * exp(-loss * tap.distance));
        }
}

/* A line is filtered at its end, so a tap hears the bass and treble as they entered it. Under heavy
 * damping they would fall in steps, and too slowly. */
void tank_taps_colour(TankTaps *taps, const TankTaps *previous, const Request *request) {
    const Decay *decay = &request->settings->decay;
    int lanes = request->layout->outs * TAP_GROUPS;
    Levels levels[PLATE_MOST_OUTS * TAP_GROUPS];
    double worst = 0;
    for (int lane = 0; lane < lanes; lane++) {
        const TankTap *tap = taps->tap[lane / TAP_GROUPS];
        const int *group = &GROUP_STARTS[lane % TAP_GROUPS];
        double loss = loss_outside_loop(request) / frozen_stretch(request) *
                      (tap[group[0]].distance + tap[group[1] - 1].distance) / 2;
        levels[lane] = (Levels){loss - loss / decay->bass, 0, loss - loss / decay->treble};
        worst = at_least(worst, at_least(fabs(levels[lane].bass), fabs(levels[lane].treble)));
    }
    bank_begin(&taps->filters);
    if (worst > BEARABLE)
        shelves_append(&taps->filters, levels, lanes, decay_anchors(decay, request->layout->rate),
                       false);
    bank_finish(&taps->filters, lanes, previous ? &previous->filters : NULL);
}

static void add_taps(const TankTaps *taps, int out, int first, int end, const Ring *rings,
                     const Run *run, Row *to) {
    const float *from[TAPS_AN_OUTPUT];
    for (int i = first; i < end; i++)
        from[i] =
            ring_window(&rings[taps->tap[out][i].line], taps->tap[out][i].distance + run->count);
    run->kernels->sum(to->at, from + first, taps->gain[out] + first, end - first, run->count);
}

void tank_taps_run(TankTaps *taps, const Ring *rings, const Run *run, Row *out, int outs) {
    if (!taps->filters.sections) {
        for (int c = 0; c < outs; c++)
            add_taps(taps, c, 0, TAPS_AN_OUTPUT, rings, run, &out[c]);
        return;
    }
    Row *groups = taps->groups;
    const float *from[PLATE_MOST_OUTS * TAP_GROUPS];
    for (int lane = 0; lane < outs * TAP_GROUPS; lane++) {
        const int *group = &GROUP_STARTS[lane % TAP_GROUPS];
        add_taps(taps, lane / TAP_GROUPS, group[0], group[1], rings, run, &groups[lane]);
        from[lane] = groups[lane].at;
    }
    bank_run(&taps->filters, NULL, run, from, groups, outs * TAP_GROUPS);
    for (int c = 0; c < outs; c++)
        run->kernels->sum(out[c].at, from + c * TAP_GROUPS, (const float[]){1, 1, 1, 1}, TAP_GROUPS,
                          run->count);
}

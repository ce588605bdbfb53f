#include "dsp/reverbs/plate/pickups.h"

enum { TAPS_AN_OUTPUT = 7, GROUPS = 4 };

typedef struct {
    int line, distance;
    double gain;
} TankTap;

/* Table 2 of Dattorro (1997), left and right, and the gain of its sums. */
static const TankTap PUBLISHED_TAPS[2][TAPS_AN_OUTPUT] = {
    {{1, 1990, -1},
     {2, 187, -1},
     {3, 1066, -1},
     {5, 266, 1},
     {5, 2974, 1},
     {6, 1913, -1},
     {7, 1996, 1}},
    {{1, 353, 1},
     {1, 3627, 1},
     {2, 1228, -1},
     {3, 2673, 1},
     {5, 2111, -1},
     {6, 335, -1},
     {7, 121, -1}},
};
static const double TAP_GAIN = 0.6;

/* Each further pair of outputs has the published taps, moved on by this share of their lines.
 * tools/search/plate_shifts.py ranks them by how far apart they keep the taps. */
static const double SHIFTS[PLATE_MAX_OUTS / 2] = {0, 0.047, 0.172, 0.283};
/* Each pair has another of the four patterns of signs. With the same, it would be an echo of the
 * first, and comb their sum. */
static const double SIGNS[PLATE_MAX_OUTS] = {1, 1, 1, -1, -1, 1, -1, -1};

/* Taps that lie about as far along their lines share a filter. */
static const int GROUP_STARTS[GROUPS + 1] = {0, 2, 3, 5, TAPS_AN_OUTPUT};

/* Nepers by which a tap may be too bright or too dull before it is worth filtering. */
static const double BEARABLE = 0.7;
/* The loss in the longest line up to which seven taps give a true decay. */
static const double BEARABLE_PASS_DB = 18;

static void read_published(Pickups *pickups, const Block *block, Row *out) {
    if (!pickups->filters.sections) {
        taps_read(&pickups->taps, block, out);
        return;
    }
    taps_read(&pickups->taps, block, pickups->groups);
    bank_run_in_place(&pickups->filters, block, pickups->groups);
    for (int c = 0; c < pickups->outs; c++) {
        const Row *own = &pickups->groups[c * GROUPS];
        block->kernels->sum(out[c].at,
                            (const float *[]){own[0].at, own[1].at, own[2].at, own[3].at},
                            (const float[]){1, 1, 1, 1}, GROUPS, block->count);
    }
}

void pickups_run(Pickups *pickups, const Block *block, Row *out) {
    read_published(pickups, block, out);
    taps_read_onto(&pickups->inner, block, out);
}

void pickups_init(Pickups *pickups, Arena *arena, int outs) {
    pickups->outs = outs;
    pickups->groups = arena_take(arena, (size_t)outs * GROUPS, sizeof(Row));
    taps_init(&pickups->taps, arena, outs * TAPS_AN_OUTPUT, outs * GROUPS);
    inner_taps_init(&pickups->inner, arena, outs * TANK_LINES, outs);
    bank_init(&pickups->filters, arena, outs * GROUPS);
}

/* One output's taps, nearest first. Each loses `loss` nepers for each sample of its distance. */
static void place(TankTap *taps, int out, const Lines *lines, double loss) {
    for (int i = 0; i < TAPS_AN_OUTPUT; i++) {
        TankTap tap = PUBLISHED_TAPS[out % 2][i];
        double share = scatter((double)tap.distance / TANK_LENGTHS[tap.line] + SHIFTS[out / 2], 0);
        tap.distance = (int)(share * lines->lengths.stretch[tap.line] * lines->size + 0.5);
        tap.gain *= TAP_GAIN * SIGNS[out] * exp(-loss * tap.distance);
        int at = i;
        for (; at && taps[at - 1].distance > tap.distance; at--)
            taps[at] = taps[at - 1];
        taps[at] = tap;
    }
}

static double power_heard(const TankTap *taps, const TankPower *power) {
    double total = 1e-4;
    for (int i = 0; i < TAPS_AN_OUTPUT; i++)
        total += square(taps[i].gain) * power->stored[taps[i].line];
    return total;
}

static void scale(TankTap *taps, double gain) {
    for (int i = 0; i < TAPS_AN_OUTPUT; i++)
        taps[i].gain *= gain;
}

/* A line is filtered at its end, so a tap hears the bass and treble as they entered it. Under heavy
 * damping or in air they would fall in steps, and too slowly. */
static void colour(Bank *filters, TankTap (*taps)[TAPS_AN_OUTPUT], int outs, const Decay *decay,
                   double loss_a_sample, const Update *update) {
    Levels levels[PLATE_MAX_OUTS * GROUPS];
    AirPath paths[PLATE_MAX_OUTS * GROUPS];
    double worst = 0, rate = update->rate;
    for (int lane = 0; lane < outs * GROUPS; lane++) {
        const TankTap *tap = taps[lane / GROUPS];
        const int *group = &GROUP_STARTS[lane % GROUPS];
        double distance = (tap[group[0]].distance + tap[group[1] - 1].distance) / 2.0;
        double loss = loss_a_sample * distance;
        paths[lane] = air_outside_loop(distance / rate);
        levels[lane] = (Levels){loss - loss / decay->bass, 0, loss - loss / decay->treble};
        worst = at_least(worst, at_least(fabs(levels[lane].bass), fabs(levels[lane].treble)));
    }
    bank_begin(filters);
    if (worst > BEARABLE)
        shelves_append(filters, levels, outs * GROUPS, decay_anchors(decay, rate), false);
    air_append(filters, update->frozen ? 0 : decay->humidity, paths, outs * GROUPS, rate);
}

static double inner_share(const PlateSettings *settings, const Lines *lines, double loss) {
    double pass = loss * lines->lengths.stretch[FIRST_DELAY] * lines->size;
    return settings->design == DESIGN_OWN ? inner_taps_share(pass, BEARABLE_PASS_DB) : 0;
}

/* With level correction each output has unit power; without, the published gains. */
void pickups_prepare(Pickups *pickups, const Pickups *previous, const Lines *lines,
                     const PlateSettings *settings, const TankPower *power, Update *update) {
    const Decay *decay = &settings->reverb.decay;
    bool corrects = settings->reverb.level_correct;
    TankTap taps[PLATE_MAX_OUTS][TAPS_AN_OUTPUT] = {0};
    double loss = loss_outside_loop(decay, update->rate) / update->stretch;
    InnerTapDesign inner = {inner_share(settings, lines, loss), loss, .outs = pickups->outs,
                            .weights = power->weights, .humidity = decay->humidity};
    for (int out = 0; out < pickups->outs; out++) {
        place(taps[out], out, lines, loss);
        double heard = power_heard(taps[out], power);
        scale(taps[out], inner_taps_leave(inner.share) / (corrects ? sqrt(heard) : 1));
        if (out == 0) /* each half is fed what it loses */
            inner.power = (corrects ? 1 : heard) / (2 * at_least(1 - power->kept, 1e-4));
    }
    inner_taps_prepare(&pickups->inner, &previous->inner, lines, inner, update);
    colour(&pickups->filters, taps, pickups->outs, decay, loss, update);
    bank_finish(&pickups->filters, pickups->outs * GROUPS, &previous->filters, update);
    taps_begin(&pickups->taps);
    for (int lane = 0; lane < pickups->outs * GROUPS; lane++) {
        const TankTap *tap = taps[lane / GROUPS];
        for (int i = GROUP_STARTS[lane % GROUPS]; i < GROUP_STARTS[lane % GROUPS + 1]; i++)
            taps_add(&pickups->taps, &lines->rings[tap[i].line], tap[i].distance, tap[i].gain);
        if (pickups->filters.sections || lane % GROUPS == GROUPS - 1)
            taps_end_sum(&pickups->taps);
    }
    taps_finish(&pickups->taps, &previous->taps, update);
}

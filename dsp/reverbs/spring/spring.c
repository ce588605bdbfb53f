#include "dsp/reverbs/spring/spring.h"

#include "dsp/base/numeric.h"
#include "dsp/base/random.h"
#include "dsp/delays/taps.h"
#include "dsp/reverbs/spring/coils.h"
#include "dsp/reverbs/spring/drive.h"

/* Short, so that they thicken a chirp and do not hide it. */
static const Stage DIFFUSER[] = {{1.49, 0.6}, {2.11, 0.6}, {3.07, 0.6}};

enum { SLOW, FAST, BANDS, SPLIT_SECTIONS = 5 };
/* The low-pass is this far down from this much over the transition. */
static const double STOP_DB = 50, STOP_SHARE = 1.1;
/* The fast echoes are this faint, and fade out from that multiple of the transition. */
static const double FAST_DB = -14, FAST_TOP = 1.6;
/* The outputs listen at places within this share of each line. */
static const double SLOW_SPAN = 0.8, FAST_SPAN = 0.8;

typedef struct {
    Diffuser diffuser;
    Bank split;
    Coils coils;
    Taps pickups;
    int outs;

    Drive drive;
    DcBlocker dc_blocker;
} Spring;

static void run(void *network, const Block *block, const float *const *in, Row *out) {
    Spring *spring = network;
    Row spare, fed, bands[BANDS];
    const float *driven = drive_run(&spring->drive, block, in[0], &spare);
    diffuser_run(&spring->diffuser, block, &driven, &fed);
    bank_run(&spring->split, NULL, block, (const float *[]){fed.at, fed.at}, bands);
    coils_run(&spring->coils, block, bands[SLOW].at, bands[FAST].at);
    taps_read(&spring->pickups, block, out);
    dc_blocker_run(&spring->dc_blocker, block, out, spring->outs);
}

static int tick(void *network, const Tick *tick) {
    return lines_tick(&((Spring *)network)->coils.lines, tick);
}

static void init(void *network, Arena *arena, DelayMemory *memory, const Layout *layout) {
    Spring *spring = network;
    spring->outs = layout->outs;
    drive_init(&spring->drive, layout->rate);
    diffuser_init(&spring->diffuser, arena, memory, 1, DIFFUSER, COUNT_OF(DIFFUSER), layout->rate);
    bank_init(&spring->split, arena, BANDS);
    coils_init(&spring->coils, arena, memory, layout->rate);
    taps_init(&spring->pickups, arena, layout->outs * BANDS * MAX_SPRINGS, layout->outs);
}

static void prepare_split(Bank *split, const Bank *previous, double hz, Update *update) {
    double stop = prewarp(STOP_SHARE * hz, update->rate), corner = prewarp(hz, update->rate);
    Biquad fast[SPLIT_SECTIONS] = {biquad_highpass(corner),
                                   biquad_highpass(corner),
                                   biquad_lowpass(prewarp(FAST_TOP * hz, update->rate)),
                                   {1},
                                   {1}};
    bank_begin(split);
    bank_extend(split, SPLIT_SECTIONS);
    for (int i = 0; i < SPLIT_SECTIONS; i++) {
        bank_set(split, i, SLOW, biquad_inverse_chebyshev(stop, STOP_DB, i, SPLIT_SECTIONS));
        bank_set(split, i, FAST, fast[i]);
    }
    bank_finish(split, BANDS, previous, update);
}

/* Each output hears each spring at a place of its own, so that no two are alike. Every spring comes
 * first in some output. */
static void prepare_pickups(Spring *spring, const Spring *previous, Update *update) {
    const Coils *coils = &spring->coils;
    const Lines *lines = &coils->lines;
    int outs = spring->outs, places = max_int(outs, 4);
    Random signs = random_start(0, 0);
    taps_begin(&spring->pickups);
    for (int c = 0; c < outs; c++) {
        for (int s = 0; s < coils->count; s++) {
            double place = (double)((c + s) % outs) / places;
            double gain = (c + s ? copysign(1, random_signed(&signs)) : -1) / sqrt(coils->count);
            int slow = line_back(s), fast = line_fast(coils, s);
            taps_add(&spring->pickups, &lines->rings[slow],
                     (int)(place * SLOW_SPAN * lines->lengths.whole[slow]),
                     gain * coils->slow_out[s]);
            taps_add(&spring->pickups, &lines->rings[fast],
                     (int)((0.5 + place * FAST_SPAN / 2) * lines->lengths.whole[fast]),
                     gain * db_to_gain(FAST_DB));
        }
        taps_end_sum(&spring->pickups);
    }
    taps_finish(&spring->pickups, &previous->pickups, update);
}

static Summary prepare(void *network, const void *before, const void *wanted, Update *update) {
    Spring *spring = network;
    const Spring *previous = before;
    const SpringSettings *settings = wanted;
    const ReverbSettings *reverb = &settings->reverb;
    drive_prepare(&spring->drive, settings->drive_db, update);
    prepare_diffusion(&spring->diffuser, &previous->diffuser, DIFFUSER, COUNT_OF(DIFFUSER),
                      reverb->diffusion, loss_outside_loop(&reverb->decay, update->rate), update);
    prepare_split(&spring->split, &previous->split, settings->transition_hz, update);
    coils_prepare(&spring->coils, &previous->coils, settings, spring->diffuser.power, update);
    prepare_pickups(spring, previous, update);
    dc_blocker_prepare(&spring->dc_blocker, true, update);
    /* No chirp lasts longer than its spring's two lines. */
    return (Summary){.held = 2 * lines_longest(&spring->coils.lines)};
}

const Network SPRING_NETWORK = {
    .settings_bytes = sizeof(SpringSettings),
    .instances = STATE_FROM(Spring, drive),
    .init = init,
    .prepare = prepare,
    .run = run,
    .tick = tick,
    .size = reverb_size,
};

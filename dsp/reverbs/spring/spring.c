#include "dsp/reverbs/spring/spring.h"

#include "dsp/base/numeric.h"
#include "dsp/reverbs/spring/drive.h"
#include "dsp/reverbs/spring/pickups.h"

/* Short, so that they thicken a chirp and do not hide it. */
static const Stage DIFFUSER[] = {{1.49, 0.6}, {2.11, 0.6}, {3.07, 0.6}};

enum { SLOW, FAST, BANDS, SPLIT_SECTIONS = 4 };
/* The low-pass is this far down from this much over the transition. */
static const double STOP_DB = 42, STOP_SHARE = 1.12;
static const double FAST_TOP = 1.6; /* times the transition: the fast echoes fade out from there */

typedef struct {
    Diffuser diffuser;
    Bank split;
    Coils coils;
    SpringPickups pickups;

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
    taps_read(&spring->pickups.taps, block, out);
    dc_blocker_run(&spring->dc_blocker, block, out, spring->pickups.outs);
}

static int tick(void *network, const Tick *tick) {
    return lines_tick(&((Spring *)network)->coils.lines, tick);
}

static void init(void *network, Arena *arena, DelayMemory *memory, const Layout *layout) {
    Spring *spring = network;
    drive_init(&spring->drive, layout->rate);
    diffuser_init(&spring->diffuser, arena, memory, 1, DIFFUSER, COUNT_OF(DIFFUSER), layout->rate);
    bank_init(&spring->split, arena, BANDS);
    coils_init(&spring->coils, arena, memory, layout->rate);
    spring_pickups_init(&spring->pickups, arena, layout->outs);
}

static void prepare_split(Bank *split, const Bank *previous, double hz, Update *update) {
    double stop = prewarp(STOP_SHARE * hz, update->rate), corner = prewarp(hz, update->rate);
    Biquad fast[SPLIT_SECTIONS] = {biquad_highpass(corner),
                                   biquad_highpass(corner),
                                   biquad_lowpass(prewarp(FAST_TOP * hz, update->rate)),
                                   {1}};
    bank_begin(split);
    bank_extend(split, SPLIT_SECTIONS);
    for (int i = 0; i < SPLIT_SECTIONS; i++) {
        bank_set(split, i, SLOW, biquad_inverse_chebyshev(stop, STOP_DB, i, SPLIT_SECTIONS));
        bank_set(split, i, FAST, fast[i]);
    }
    bank_finish(split, BANDS, previous, update);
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
    spring_pickups_prepare(&spring->pickups, &previous->pickups, &spring->coils, update);
    dc_blocker_prepare(&spring->dc_blocker, true, update);
    return (Summary){.held = dispersion_memory(&spring->coils.slow)};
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

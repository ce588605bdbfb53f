#include "dsp/reverbs/plate/plate.h"

#include "dsp/reverbs/plate/pickups.h"
#include "dsp/reverbs/plate/steel.h"

/* With the paper's four, single echoes stand out for a third of a second at 48 kHz. Six shorter
 * ones fill the gaps sooner. Both are in samples at PLATE_RATE (Dattorro, 1997). */
static const int PUBLISHED_DIFFUSER[] = {142, 107, 379, 277};
static const int OWN_DIFFUSER[] = {89, 121, 143, 189, 271, 331};
/* The sheet spreads its input itself, and longer ones would blur its chirp. */
static const int STEEL_DIFFUSER[] = {44, 63, 91};
enum { PUBLISHED_STAGES = COUNT_OF(PUBLISHED_DIFFUSER), STAGES = COUNT_OF(OWN_DIFFUSER) };

typedef struct {
    Bank bandwidth;
    Diffuser diffuser;
    int input_of_a; /* half B takes the first, and the left output hears that half first */
    Tank tank;
    Pickups pickups;
    Sheet sheet; /* in place of those two */
    Dispersion dispersion;

    Gain in_gain;
    DcBlocker dc_blocker;
} Plate;

static void run(void *network, const Block *block, const float *const *in, Row *out) {
    Plate *plate = network;
    Row rows[2];
    const float *limited[] = {rows[0].at, rows[1].at};
    if (plate->bandwidth.sections)
        bank_run(&plate->bandwidth, NULL, block, in, rows);
    diffuser_run(&plate->diffuser, block, plate->bandwidth.sections ? limited : in, rows);
    if (sheet_is_used(&plate->sheet)) {
        sheet_run(&plate->sheet, &plate->tank.lines, block, rows, out);
    } else {
        tank_run(&plate->tank, block, (const float *[]){rows[plate->input_of_a].at, rows[0].at},
                 plate->in_gain);
        pickups_run(&plate->pickups, block, out);
    }
    dispersion_run(&plate->dispersion, block, out);
    dc_blocker_run(&plate->dc_blocker, block, out, plate->pickups.outs);
}

static int tick(void *network, const Tick *tick) {
    Plate *plate = network;
    return lines_tick(&plate->tank.lines, tick);
}

static void init(void *network, Arena *arena, DelayMemory *memory, const Layout *layout) {
    Plate *plate = network;
    Stage longest[STAGES];
    for (int s = 0; s < STAGES; s++)
        longest[s] = (Stage){
            plate_ms(max_int(OWN_DIFFUSER[s], s < PUBLISHED_STAGES ? PUBLISHED_DIFFUSER[s] : 0))};
    bank_init(&plate->bandwidth, arena, layout->ins);
    diffuser_init(&plate->diffuser, arena, memory, layout->ins, longest, STAGES, layout->rate);
    tank_init(&plate->tank, arena, memory, layout->rate);
    pickups_init(&plate->pickups, arena, layout->outs);
    sheet_init(&plate->sheet, arena, memory, layout);
    dispersion_init(&plate->dispersion, arena, memory, layout->outs, MAX_BENDING_SECTIONS);
}

static void prepare_input(Plate *plate, const Plate *previous, const PlateSettings *settings,
                          Update *update) {
    Biquad limit = plate_one_pole(1 - settings->bandwidth, update->rate);
    bank_prepare(&plate->bandwidth, plate->diffuser.signals,
                 settings->bandwidth < 1 ? &limit : NULL, &previous->bandwidth, update);

    bool published = settings->design == DESIGN_PUBLISHED,
         is_steel = settings->design == DESIGN_STEEL;
    const int *lengths = published ? PUBLISHED_DIFFUSER : is_steel ? STEEL_DIFFUSER : OWN_DIFFUSER;
    int count = published ? PUBLISHED_STAGES : is_steel ? COUNT_OF(STEEL_DIFFUSER) : STAGES;
    Stage stages[STAGES];
    for (int s = 0; s < count; s++)
        stages[s] = (Stage){plate_ms(lengths[s]),
                            at_most(settings->input_diffusion[2 * s / count], PLATE_MAX_GAIN)};
    prepare_diffusion(&plate->diffuser, &previous->diffuser, stages, count,
                      settings->reverb.diffusion,
                      loss_outside_loop(&settings->reverb.decay, update->rate), update);
    plate->input_of_a = published ? 0 : plate->diffuser.signals - 1;
}

static void prepare_tank(Plate *plate, const Plate *previous, const PlateSettings *settings,
                         Update *update) {
    tank_prepare(&plate->tank, &previous->tank, settings, update);

    /* As in fdn~, the input is scaled so that the tank holds the input's level whatever the decay,
     * and the taps so that they give it back. Freezing changes neither. */
    bool corrects = settings->reverb.level_correct;
    TankPower power = tank_power(&plate->tank, &settings->reverb.decay, update);
    gain_aim(&plate->in_gain,
             corrects ? sqrt(at_least(1 - power.kept, 1e-4) / plate->diffuser.power) : 1);
    pickups_prepare(&plate->pickups, &previous->pickups, &plate->tank.lines, settings, &power,
                    update);
}

static Summary prepare(void *network, const void *before, const void *wanted, Update *update) {
    Plate *plate = network;
    const Plate *previous = before;
    const PlateSettings *settings = wanted;
    bool published = settings->design == DESIGN_PUBLISHED,
         is_steel = settings->design == DESIGN_STEEL;
    prepare_input(plate, previous, settings, update);
    sheet_prepare(&plate->sheet, &previous->sheet, is_steel ? &plate->tank.lines : NULL,
                  &previous->tank.lines, settings, &plate->diffuser, update);
    if (is_steel)
        plate->pickups.filters.lanes = 0; /* so that no later one inherits its state */
    else
        prepare_tank(plate, previous, settings, update);
    prepare_bending(&plate->dispersion, &previous->dispersion, settings->dispersion,
                    plate->pickups.outs, update);
    dc_blocker_prepare(&plate->dc_blocker, !published, update);
    return (Summary){.held = dispersion_memory(&plate->dispersion), .mono = published};
}

const Network PLATE_NETWORK = {
    .settings_bytes = sizeof(PlateSettings),
    .instances = STATE_FROM(Plate, in_gain),
    .init = init,
    .prepare = prepare,
    .run = run,
    .tick = tick,
    .size = reverb_size,
};

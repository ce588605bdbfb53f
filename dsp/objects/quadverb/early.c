#include "dsp/objects/quadverb/early.h"

#include "dsp/base/numeric.h"

#include <string.h>

/* Each wall passes this much at 2 kHz, beyond what it absorbs. */
static const double WALL_GAIN = 0.99, WALL_HZ = 2000;
/* Reflections comb the tail that they feed, which in a still one would be the most of its ringing.
 */
static const double STILL_FED_GAIN = 0.2;

static void filter_walls(Reflections *reflections, const Block *block, Row *reflected) {
    static const float ONES[MAX_ORDER] = {1, 1, 1, 1};
    int outs = reflections->outs;
    Row *walls = &reflections->buses[first_bus(BUSES_OF_WALLS, outs)];
    if (reflections->orders)
        bank_run_in_place(&reflections->walls, block, walls);
    for (int c = 0; c < outs; c++) {
        const float *from[MAX_ORDER];
        for (int i = 0; i < reflections->orders; i++)
            from[i] = walls[i * outs + c].at;
        block->kernels->sum(reflected[c].at, from, ONES, reflections->orders, block->count);
    }
}

static void add_cylinders(Reflections *reflections, const Block *block, Row *reflected) {
    const float *from[CYLINDER_BUSES];
    for (int i = 0; i < reflections->cylinders.lanes; i++)
        from[i] = reflections->buses[i].at;
    bank_run(&reflections->cylinders, NULL, block, from, reflections->buses);
    mixer_run(&reflections->cylinder_pans, block, from, reflected);
}

EarlySound reflections_run(Reflections *reflections, const Block *block, const float *const *in,
                           Row *reflected) {
    int outs = reflections->outs;
    Row *buses = reflections->buses, *fed = &buses[first_bus(BUSES_FED, outs)];
    memset(buses, 0, (size_t)reflections->cylinders.lanes * sizeof *buses);
    memset(buses + CYLINDER_BUSES, 0,
           (size_t)((BUSES_OF_WALLS + reflections->orders) * outs) * sizeof *buses);
    for (int i = 0; i < reflections->ins; i++)
        source_run(&reflections->sources[i], &reflections->scene, block, in[i], buses,
                   reflections->scratch);
    filter_walls(reflections, block, reflected);
    if (reflections->cylinders.lanes)
        add_cylinders(reflections, block, reflected);
    for (int c = 0; c < outs; c++)
        block_add(block, fed[c].at, fed[c].at, reflections->fed_gain, reflected[c].at);
    return (EarlySound){&buses[first_bus(BUSES_HEARD, outs)], fed};
}

void reflections_tick(Reflections *reflections) {
    for (int i = 0; i < reflections->ins; i++)
        source_tick(&reflections->sources[i]);
}

/* Rows that hold nothing from one block to the next, so that both instances can use them. */
static Row *shared_rows(DelayMemory *memory, int count) {
    return (Row *)memory_samples(memory, (size_t)count * TICK);
}

void reflections_init(Reflections *reflections, Arena *arena, DelayMemory *memory,
                      const Layout *layout) {
    reflections->ins = layout->ins;
    reflections->outs = layout->outs;
    reflections->sources = arena_take(arena, (size_t)layout->ins, sizeof(Source));
    reflections->scratch = shared_rows(memory, MAX_RAYS);
    reflections->buses = shared_rows(memory, first_bus(BUSES_OF_WALLS + MAX_ORDER, layout->outs));
    bank_init(&reflections->walls, arena, MAX_ORDER * layout->outs);
    bank_init(&reflections->cylinders, arena, CYLINDER_BUSES);
    for (int i = 0; !arena->failed && i < layout->ins; i++)
        source_init(&reflections->sources[i], memory, i, layout->rate);
}

static void prepare_walls(Reflections *reflections, const Reflections *previous, Update *update) {
    const Room *room = &reflections->scene.room;
    int speakers = reflections->outs, orders = (int)room->order;
    for (int i = 0; i < MAX_OBJECTS; i++)
        orders = max_int(orders, room->object[i].kind == OBJECT_PANEL);
    reflections->orders = orders;
    bank_begin(&reflections->walls);
    bank_extend(&reflections->walls, 1);
    for (int order = 1; order <= orders; order++) {
        Biquad filter = biquad_one_pole_through(pow(WALL_GAIN, 2 * order), WALL_HZ, update->rate);
        for (int speaker = 0; speaker < speakers; speaker++)
            bank_set(&reflections->walls, 0, (order - 1) * speakers + speaker, filter);
    }
    bank_finish(&reflections->walls, orders * speakers, &previous->walls, update);
}

/* A cylinder throws back what is short beside its girth, and passes on what is about as long. */
static void prepare_cylinders(Reflections *reflections, const Reflections *previous,
                              Update *update) {
    const Scene *scene = &reflections->scene;
    const RoomObject *objects = scene->room.object;
    Bank *filters = &reflections->cylinders;
    int count = MAX_OBJECTS;
    while (count && objects[count - 1].kind != OBJECT_CYLINDER)
        count--;
    bank_begin(filters);
    bank_extend(filters, 1);
    mixer_begin(&reflections->cylinder_pans);
    for (int i = 0; i < count; i++) {
        double hz = SOUND_SPEED / (PI * at_least(objects[i].width, 0.01));
        double corner = prewarp(10 * hz, scene->rate), centre = prewarp(hz, scene->rate);
        double width = prewarp(0.3 * hz, scene->rate);
        bank_set(filters, 0, 2 * i, biquad_first_order_highpass(corner));
        bank_set(filters, 0, 2 * i + 1, biquad_bandpass(centre, width));
        Pan pan = speakers_pan(&scene->speakers, room_object_azimuth(&scene->room, i));
        mixer_add(&reflections->cylinder_pans, 2 * i, 0, pan, 1);
        mixer_add(&reflections->cylinder_pans, 2 * i + 1, 0, pan, 1);
    }
    bank_finish(filters, 2 * count, &previous->cylinders, update);
    mixer_finish(&reflections->cylinder_pans, update->ramps ? &previous->cylinder_pans : NULL);
}

void reflections_prepare(Reflections *reflections, const Reflections *previous,
                         const QuadverbSettings *settings, Update *update) {
    Scene *scene = &reflections->scene;
    scene_prepare(scene, &previous->scene, settings, reflections->outs, update);
    bool is_damped = settings->still > 0 && settings->reverb.level_correct;
    reflections->fed_gain = gain_after(previous->fed_gain, is_damped ? STILL_FED_GAIN : 1);
    prepare_walls(reflections, previous, update);
    prepare_cylinders(reflections, previous, update);
    for (int i = 0; i < reflections->ins; i++)
        source_prepare(&reflections->sources[i], &previous->sources[i], scene,
                       scene_moves(scene, &previous->scene, i), update);
}

#include "dsp/networks/quadverb_early.h"

#include "dsp/base/numeric.h"

#include <string.h>

/* Each wall passes this much at 2 kHz, beyond what it absorbs. */
static const double WALL_GAIN = 0.99, WALL_HZ = 2000;
/* The reflections' share of what a level-corrected network is fed. More would comb the whole tail.
 */
static const double REFLECTED_SHARE = 0.05;

void reflections_init(Reflections *reflections, Arena *arena, const Layout *layout) {
    reflections->ins = layout->ins;
    reflections->outs = layout->outs;
    reflections->sources = arena_take(arena, (size_t)layout->ins, sizeof(Source));
    reflections->scratch = arena_take(arena, MAX_RAYS, sizeof(Row));
    for (int plan = 0; plan < 2; plan++)
        reflections->buses[plan] = arena_take(arena, MAX_BUSES, sizeof(Row));
    for (int i = 0; !arena->failed && i < layout->ins; i++)
        source_init(&reflections->sources[i], arena, i, layout->rate);
}

static void plan_walls(ReflectionsPlan *plan, const Scene *scene, const ReflectionsPlan *old) {
    int speakers = scene->speakers.count;
    plan->orders = (int)scene->room.order;
    for (int i = 0; i < MAX_OBJECTS; i++)
        plan->orders = max_int(plan->orders, scene->room.object[i].kind == OBJECT_PANEL);
    bank_begin(&plan->walls);
    bank_extend(&plan->walls, 1);
    for (int order = 1; order <= plan->orders; order++) {
        Biquad filter = biquad_one_pole_through(pow(WALL_GAIN, 2 * order), WALL_HZ, scene->rate);
        for (int speaker = 0; speaker < speakers; speaker++)
            bank_set(&plan->walls, 0, (order - 1) * speakers + speaker, filter);
    }
    bank_finish(&plan->walls, plan->orders * speakers, old ? &old->walls : NULL);
}

/* A cylinder throws back what is short beside its girth, and passes on what is about as long. */
static void plan_cylinders(ReflectionsPlan *plan, const Scene *scene, const ReflectionsPlan *old) {
    const RoomObject *objects = scene->room.object;
    int count = MAX_OBJECTS;
    while (count && objects[count - 1].kind != OBJECT_CYLINDER)
        count--;
    plan->cylinder_lanes = 2 * count;
    bank_begin(&plan->cylinders);
    bank_extend(&plan->cylinders, 1);
    for (int i = 0; i < count; i++) {
        double hz = SOUND_SPEED / (PI * at_least(objects[i].width, 0.01));
        double corner = prewarp(10 * hz, scene->rate), centre = prewarp(hz, scene->rate);
        double width = prewarp(0.3 * hz, scene->rate);
        bank_set(&plan->cylinders, 0, 2 * i, biquad_first_order_highpass(corner));
        bank_set(&plan->cylinders, 0, 2 * i + 1, biquad_bandpass(centre, width));
        plan->cylinder_pan[i] =
            speakers_pan(&scene->speakers, room_object_azimuth(&scene->room, i));
    }
    bank_finish(&plan->cylinders, plan->cylinder_lanes, old ? &old->cylinders : NULL);
}

/* As in a real room, a near source is louder but its reverberation is not. The reflections are
 * reckoned from the middle, so that one source's movement leaves the others' level alone. */
static void level_feed(Scene *scene) {
    Room room = scene->room;
    for (int axis = 0; axis < 3; axis++)
        room.listener[axis] = room.source[0][axis] = room.size[axis] / 2;
    memset(room.object, 0, sizeof room.object);
    Ray rays[MAX_RAYS];
    double reflected = 0;
    for (int i = room_rays(&room, 0, rays) - 1; i > 0; i--)
        reflected += square(rays[i].gain);
    scene->fed_direct = (float)sqrt(at_least(reflected / REFLECTED_SHARE - reflected, 1));
    scene->fed_power = square(scene->fed_direct) + reflected;
}

const Scene *reflections_plan(Reflections *reflections, const Request *request) {
    const QuadverbSettings *settings = (const QuadverbSettings *)request->settings;
    Scene *scene = &reflections->scene[request->now];
    *scene = (Scene){
        .room = settings->room,
        .size = request->size->value,
        .rate = request->layout->rate,
        .doppler = settings->doppler,
        .direct = settings->direct,
    };
    if (settings->common.level_correct)
        level_feed(scene);
    speakers_arrange(&scene->speakers, settings->speakers, reflections->outs,
                     settings->pan == PAN_SMOOTH);
    const ReflectionsPlan *old = request->fresh ? NULL : &reflections->plan[!request->now];
    plan_walls(&reflections->plan[request->now], scene, old);
    plan_cylinders(&reflections->plan[request->now], scene, old);
    for (int i = 0; i < reflections->ins; i++)
        source_plan(&reflections->sources[i], scene, request);
    return scene;
}

void reflections_tick(Reflections *reflections, const Run *run) {
    for (int i = 0; i < reflections->ins; i++)
        source_tick(&reflections->sources[i], run);
}

static void filter_in_place(Bank *bank, const Run *run, Row *rows, int lanes) {
    const float *from[MAX_CHANNELS];
    for (int i = 0; i < lanes; i++)
        from[i] = rows[i].at;
    if (lanes)
        bank_run(bank, NULL, run, from, rows, lanes);
}

static void gather(Reflections *reflections, int which, const Run *run, Row *direct, Row *heard,
                   Row *fed) {
    static const float ONES[1 + MAX_ORDER] = {1, 1, 1, 1, 1};
    ReflectionsPlan *plan = &reflections->plan[which];
    Row *buses = reflections->buses[which];
    int outs = reflections->outs;
    Row *walls = &buses[speaker_bus(BUSES_OF_WALLS, outs, 0)];
    filter_in_place(&plan->walls, run, walls, plan->orders * outs);
    filter_in_place(&plan->cylinders, run, buses, plan->cylinder_lanes);
    for (int c = 0; c < outs; c++) {
        const float *from[1 + MAX_ORDER];
        direct[c] = buses[speaker_bus(BUSES_HEARD, outs, c)];
        for (int i = 0; i < plan->orders; i++)
            from[1 + i] = walls[i * outs + c].at;
        run->kernels->sum(heard[c].at, from + 1, ONES, plan->orders, run->count);
        from[0] = buses[speaker_bus(BUSES_FED, outs, c)].at;
        run->kernels->sum(fed[c].at, from, ONES, 1 + plan->orders, run->count);
    }
    for (int i = 0; i < plan->cylinder_lanes; i++) {
        const float *from[] = {buses[i].at};
        const Pan *pan = &plan->cylinder_pan[i / 2];
        for (int k = 0; k < 2; k++) {
            run->kernels->add(heard[pan->speaker[k]].at, from, &pan->gain[k], 1, run->count);
            run->kernels->add(fed[pan->speaker[k]].at, from, &pan->gain[k], 1, run->count);
        }
    }
}

void reflections_run(Reflections *reflections, const Run *run, const float *const *in, Row *direct,
                     Row *heard, Row *fed) {
    int outs = reflections->outs;
    for (int k = 0; k < run_plans(run); k++) {
        const ReflectionsPlan *plan = &reflections->plan[run->now ^ k];
        Row *buses = reflections->buses[run->now ^ k];
        memset(buses, 0, (size_t)plan->cylinder_lanes * sizeof *buses);
        memset(buses + CYLINDER_BUSES, 0,
               (size_t)((BUSES_OF_WALLS + plan->orders) * outs) * sizeof *buses);
    }
    for (int i = 0; i < reflections->ins; i++)
        if (in[i] != SILENCE.at || reflections->sources[i].active)
            source_run(&reflections->sources[i], reflections->scene, run, in[i], reflections->buses,
                       reflections->scratch);
    for (int k = 0; k < run_plans(run); k++)
        gather(reflections, run->now ^ k, run, direct + k * outs, heard + k * outs, fed + k * outs);
    run_blend(run, direct, direct + outs, outs);
    run_blend(run, heard, heard + outs, outs);
    run_blend(run, fed, fed + outs, outs);
}

#include "dsp/parts/lines.h"

#include "dsp/base/numeric.h"

#include <string.h>

/* An allpass interpolates with no loss, so it leaves the treble's decay true. In the filter bank it
 * costs next to nothing, but follows only this many samples of movement a tick. */
static const float SLIDE_LIMIT = 0.6F;

/* A glide that turns round may dip under the least setting. */
static const double LEAST_SIZE = 0.05;

void lines_init(Lines *lines, Arena *arena, int capacity) {
    lines->capacity = capacity;
    lines->rings = arena_take(arena, (size_t)capacity, sizeof(Ring));
    /* The slide looks one sample past the last row. */
    for (int plan = 0; plan < 2; plan++)
        lines->rows[plan] = arena_take(arena, (size_t)capacity + 1, sizeof(Row));
}

static void plan_lengths(LinePlan *plan, const Ring *rings, const LineDesign *designs,
                         double size) {
    plan->largest_size = INFINITY;
    for (int i = 0; i < plan->count; i++)
        plan->largest_size = at_most(plan->largest_size, (ring_reach(&rings[i]) - MARGIN) /
                                                             at_least(designs[i].samples, 1e-3));
    plan->size = clamp(size, LEAST_SIZE, plan->largest_size);
    for (int i = 0; i < plan->count; i++) {
        plan->lengths.stretch[i] = (float)designs[i].samples;
        plan->lengths.whole[i] = max_int(1, (int)(designs[i].samples * plan->size + 0.5));
        int headroom = ring_reach(&rings[i]) - MARGIN - plan->lengths.whole[i];
        double room = min_int((plan->lengths.whole[i] - MARGIN - 1) / 2, headroom);
        plan->lengths.depth[i] = (float)clamp(designs[i].depth, 0, at_least(room, 0));
    }
}

static int reach_of(const LinePlan *plan, int line) {
    return plan->lengths.whole[line] + (int)plan->lengths.depth[line] + MARGIN;
}

LinePlan *lines_plan(Lines *lines, int now, bool fresh, const LineDesign *designs, int count,
                     const LineSetting *setting) {
    double rate = setting->rate;
    LinePlan *plan = &lines->plan[now];
    const LinePlan *old = &lines->plan[!now];
    int kept = fresh ? 0 : min_int(old->count, count);
    int in_use = fresh ? 0 : old->count;

    plan->count = count;
    plan->seed = setting->seed;
    plan->motion = setting->motion;
    plan_lengths(plan, lines->rings, designs, setting->size->value);
    plan->modulator = old->modulator;
    modulator_set_shape(&plan->modulator, (Shape)plan->motion.shape, 1);
    plan->modulated = false;
    for (int i = 0; i < count; i++) {
        if (i >= kept || plan->seed != old->seed || plan->motion.shape != old->motion.shape)
            modulator_start(&plan->modulator, i, designs[i].turns, plan->seed);
        plan->holds[i] = (Hold){0};
        modulator_set_rate(&plan->modulator, i, designs[i].hz, rate);
        plan->speed[i] = (float)(plan->lengths.depth[i] * 2 * PI * designs[i].hz / rate);
        plan->modulated |= plan->lengths.depth[i] > 0;
        rings_fit(&lines->rings[i], 1, reach_of(plan, i), i >= in_use);
    }
    for (int i = 0; glide_moving(setting->size) && i < max_int(count, in_use); i++)
        ring_stretch(&lines->rings[i], ring_reach(&lines->rings[i]));
    memset(&plan->slide, 0, sizeof plan->slide);
    memcpy(plan->slide.last, old->slide.last, (size_t)kept * sizeof(float));
    return plan;
}

/* A line that grows stretches its sound, which adds energy. Losing as much keeps it passive. The
 * exact allpass, renewed at every sample, adds too little to owe a toll. */
static double least_loss(const LinePlan *plan, int line) {
    Motion motion = plan->motion;
    bool rough = motion.interp == INTERP_ALLPASS_FAST ||
                 (motion.interp == INTERP_ALLPASS && motion.update > 1);
    return at_least(plan->speed[line] / 2,
                    rough ? ALLPASS_TOLL * min_float(plan->speed[line], ALLPASS_TOP_SPEED) : 0);
}

void lines_absorb(Lines *lines, int now, bool fresh, const Decay *decay, const double *losses,
                  const Biquad *extra, double rate) {
    LinePlan *plan = &lines->plan[now];
    Loss bounded[MAX_CHANNELS] = {{0}};
    for (int i = 0; i < plan->count; i++)
        bounded[i] = (Loss){losses[i], least_loss(plan, i)};
    bank_begin(&plan->filters);
    absorption_append(&plan->filters, decay, bounded, plan->count, rate);
    int section = bank_extend(&plan->filters, extra != NULL);
    for (int i = 0; extra && i < plan->count; i++)
        bank_set(&plan->filters, section, i, extra[i]);
    bank_finish(&plan->filters, plan->count, fresh ? NULL : &lines->plan[!now].filters);
}

int lines_longest(const LinePlan *plan) {
    int longest = 0;
    for (int i = 0; i < plan->count; i++)
        longest = max_int(longest, reach_of(plan, i));
    return longest;
}

static int shortest(const LinePlan *plan) {
    int least = TICK;
    for (int i = 0; i < plan->count; i++)
        least = min_int(least, plan->lengths.whole[i]);
    return least;
}

static float growth(const LinePlan *plan, double size) {
    return (float)(clamp(size, LEAST_SIZE, plan->largest_size) - plan->size);
}

static int tick_plan(LinePlan *plan, const Kernels *kernels, Path size) {
    float change[] = {growth(plan, size.start), growth(plan, size.middle), growth(plan, size.end)};
    plan->moving = plan->modulated || change[0] != 0 || change[2] != 0;
    if (!plan->moving)
        return shortest(plan);
    modulator_tick(&plan->modulator, kernels, plan->count);
    bool slides = plan->motion.interp == INTERP_ALLPASS && plan->motion.update <= 1;
    return kernels->steer(&plan->lengths, &plan->slide, &plan->modulator.waves, change,
                          slides ? SLIDE_LIMIT : -1, plan->count);
}

int lines_tick(Lines *lines, const Run *run, const Path size[2]) {
    int longest = TICK;
    for (int k = 0; k < run_plans(run); k++)
        longest = min_int(longest,
                          tick_plan(&lines->plan[run->now ^ k], run->kernels, size[run->now ^ k]));
    return longest;
}

/* A line that only the size moves is read as well as can be, whatever the setting. */
static Interp interp_for(const LinePlan *plan, int i) {
    const Paths *beyond = &plan->lengths.beyond;
    Interp interp = plan->lengths.depth[i] > 0 ? (Interp)plan->motion.interp : INTERP_ALLPASS;
    bool too_fast = fabsf(beyond->end[i] - beyond->start[i]) > ALLPASS_TOP_SPEED * TICK;
    return interp < INTERP_NONE && too_fast ? INTERP_LAGRANGE3 : interp;
}

static void read_moving(float *to, LinePlan *plan, int i, const Ring *ring, const Run *run) {
    Row offsets;
    run->kernels->trace(offsets.at, curve_of(&plan->lengths.beyond, i), run->first,
                        (float)(run->count + MARGIN - 1 - plan->lengths.whole[i]),
                        (float)(ring_reach(ring) - plan->lengths.whole[i]), run->count);
    if (plan->motion.update > 1 && plan->lengths.depth[i] > 0)
        hold_values(&plan->holds[i], (int)plan->motion.update, offsets.at, run->count);
    float last = plan->slide.last[i];
    Reading reading = {
        .interp = interp_for(plan, i),
        .whole = plan->lengths.whole[i],
        .offsets = offsets.at,
        .nearest = run->count,
        .least_fraction = 0.5F,
        .last = &last,
    };
    run->kernels->read(to, ring, &reading, run->count);
}

Row *lines_read(Lines *lines, int which, const Run *run) {
    LinePlan *plan = &lines->plan[which];
    Row *rows = lines->rows[which];
    const int *distance = plan->moving ? plan->lengths.distance : plan->lengths.whole;
    const float *from[MAX_CHANNELS];
    for (int i = 0; i < plan->count; i++) {
        float *source = (float *)&rows[i];
        if (distance[i])
            source = ring_window(&lines->rings[i], distance[i]);
        else
            read_moving(source, plan, i, &lines->rings[i], run);
        /* The slide looks one sample ahead, with a weight of zero where there is none yet. */
        if (distance[i] <= run->count)
            source[run->count] = 0;
        from[i] = source;
        ring_expect(source);
    }
    bank_run(&plan->filters, plan->moving ? &plan->slide : NULL, run, from, rows, plan->count);
    return rows;
}

void lines_write(Lines *lines, const Run *run) {
    const int used[2] = {lines->plan[0].count, lines->plan[1].count};
    run_write(run, lines->rings, lines->rows, used);
}

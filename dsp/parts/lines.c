#include "dsp/parts/lines.h"

#include "dsp/base/numeric.h"

#include <string.h>

/* Samples that an interpolator may touch on either side of its place. */
enum { MARGIN = 3 };

/* An allpass interpolates with no loss, so it leaves the treble's decay true. In the filter bank it
 * costs next to nothing, but follows only a slow drift. Alone it follows a faster one, until its
 * feedback turns movement into noise; past that, Lagrange's polynomial takes over. In samples of
 * movement a tick: */
static const float SLIDE_LIMIT = 0.6F, ALLPASS_LIMIT = 2;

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
    plan->size = at_most(size, plan->largest_size);
    for (int i = 0; i < plan->count; i++) {
        plan->stretch[i] = (float)designs[i].samples;
        plan->whole[i] = max_int(1, (int)(designs[i].samples * plan->size + 0.5));
        int headroom = ring_reach(&rings[i]) - MARGIN - plan->whole[i];
        double room = min_int((plan->whole[i] - MARGIN - 1) / 2, headroom);
        plan->depth[i] = (float)clamp(designs[i].depth, 0, at_least(room, 0));
    }
}

static int reach_of(const LinePlan *plan, int line) {
    return plan->whole[line] + (int)plan->depth[line] + MARGIN;
}

LinePlan *lines_plan(Lines *lines, int now, bool fresh, const LineDesign *designs, int count,
                     const Glide *size, uint32_t pattern, double rate) {
    LinePlan *plan = &lines->plan[now];
    const LinePlan *old = &lines->plan[!now];
    int kept = fresh ? 0 : min_int(old->count, count);
    int in_use = fresh ? 0 : old->count;
    rings_forget(lines->rings + in_use, lines->capacity - in_use);

    plan->count = count;
    plan->pattern = pattern;
    plan_lengths(plan, lines->rings, designs, size->value);
    plan->modulator = old->modulator;
    plan->modulated = false;
    for (int i = 0; i < count; i++) {
        if (i >= kept || pattern != old->pattern)
            modulator_start(&plan->modulator, i, designs[i].turns);
        modulator_set_rate(&plan->modulator, i, designs[i].hz, rate);
        plan->speed[i] = (float)(plan->depth[i] * 2 * PI * designs[i].hz / rate);
        plan->modulated |= plan->depth[i] > 0;
        rings_fit(&lines->rings[i], 1, reach_of(plan, i), i >= in_use);
    }
    for (int i = 0; glide_moving(size) && i < max_int(count, in_use); i++)
        ring_stretch(&lines->rings[i], ring_reach(&lines->rings[i]));
    memset(&plan->slide, 0, sizeof plan->slide);
    memcpy(plan->slide.last, old->slide.last, (size_t)kept * sizeof(float));
    return plan;
}

void lines_absorb(Lines *lines, int now, bool fresh, const Decay *decay, const double *losses,
                  double rate) {
    LinePlan *plan = &lines->plan[now];
    Loss bounded[MAX_CHANNELS] = {{0}};
    /* A line that grows stretches its sound, which adds energy. Losing as much keeps it passive. */
    for (int i = 0; i < plan->count; i++)
        bounded[i] = (Loss){losses[i], plan->speed[i] / 2};
    bank_begin(&plan->filters);
    absorption_append(&plan->filters, decay, bounded, plan->count, rate);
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
        least = min_int(least, plan->whole[i]);
    return least;
}

static float growth(const LinePlan *plan, double size) {
    return (float)(clamp(size, 0.05, plan->largest_size) - plan->size);
}

/* Thiran's allpass coefficient, (1 - d) / (1 + d), for a delay d of one sample and `beyond`. */
static inline float slide_coefficient(float beyond) { return -beyond / (2 + beyond); }

static int tick_plan(LinePlan *plan, Path size) {
    float start = growth(plan, size.start), middle = growth(plan, size.middle);
    float end = growth(plan, size.end);
    plan->moving = plan->modulated || start != 0 || end != 0;
    if (!plan->moving)
        return shortest(plan);

    Modulator *wave = &plan->modulator;
    int count = plan->count, longest_run = TICK;
    modulator_tick(wave, count);
    for (int i = 0; i < count; i++) {
        float from = plan->start[i] = start * plan->stretch[i] + plan->depth[i] * wave->start[i];
        float to = plan->end[i] = end * plan->stretch[i] + plan->depth[i] * wave->end[i];
        float via = plan->middle[i] = middle * plan->stretch[i] + plan->depth[i] * wave->middle[i];
        int centre = (int)(via + copysignf(0.5F, via));
        int least = plan->whole[i] + (int)min_float(from, to) - MARGIN - 1;
        bool still = (from == 0) & (to == 0);
        bool slides = (fabsf(to - via) + fabsf(via - from) <= SLIDE_LIMIT) & (still | (least > 0));
        float first = slide_coefficient(slides ? from - (float)centre : 0);
        float last = slide_coefficient(slides ? to - (float)centre : 0);
        plan->slide.coefficient[i] = first;
        plan->slide.step[i] = (last - first) / TICK;
        plan->distance[i] = slides ? plan->whole[i] + centre : 0;
        longest_run = min_int(longest_run, still ? plan->whole[i] : least);
    }
    return max_int(longest_run, 1);
}

int lines_tick(Lines *lines, const Run *run, const Path size[2]) {
    int longest = TICK;
    for (int k = 0; k < run_plans(run); k++)
        longest = min_int(longest, tick_plan(&lines->plan[run->now ^ k], size[run->now ^ k]));
    const LinePlan *plan = &lines->plan[run->now];
    for (int i = 0; i < plan->count; i++)
        ring_expect(&lines->rings[i], plan->moving ? plan->distance[i] : plan->whole[i]);
    return longest;
}

static void read_moving(float *to, const LinePlan *plan, int i, const Ring *ring, const Run *run) {
    float start = plan->start[i], middle = plan->middle[i], end = plan->end[i];
    Curve curve = {start, (4 * middle - 3 * start - end) / TICK,
                   2 * (start + end - 2 * middle) / (TICK * TICK)};
    Row offsets;
    run->kernels->trace(offsets.at, curve, run->first,
                        (float)(run->count + MARGIN - 1 - plan->whole[i]),
                        (float)(ring_reach(ring) - plan->whole[i]), run->count);
    float last = plan->slide.last[i];
    Reading reading = {
        .interp = fabsf(end - start) <= ALLPASS_LIMIT ? INTERP_ALLPASS : INTERP_LAGRANGE3,
        .whole = plan->whole[i],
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
    const int *distance = plan->moving ? plan->distance : plan->whole;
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
    }
    bank_run(&plan->filters, plan->moving ? &plan->slide : NULL, run, from, rows, plan->count);
    return rows;
}

void lines_write(Lines *lines, const Run *run) {
    const int used[2] = {lines->plan[0].count, lines->plan[1].count};
    run_write(run, lines->rings, lines->rows, used);
}

#include "dsp/delays/lines.h"

#include "dsp/base/numeric.h"
#include "dsp/base/rule.h"

#include <string.h>

/* Thiran's allpass interpolates with no loss, so it leaves the treble's decay true. In the filter
 * bank it costs next to nothing, but follows only this many samples of movement a tick. */
static const float THIRAN_LIMIT = 0.6F;

/* A glide that turns round may dip under the least setting. */
static const double MIN_SIZE = 0.05;
/* A shorter line has no room for an interpolator, and is read from further back while it moves. */
enum { SHORTEST_RAMPED = 4 * MARGIN };

void lines_init(Lines *lines, Arena *arena, DelayMemory *memory, int capacity) {
    lines->capacity = capacity;
    lines->rings = memory_unplaced_rings(memory, capacity);
    /* The allpass looks one sample past the last row. */
    lines->rows = arena_take(arena, (size_t)capacity + 1, sizeof(Row));
    lines->firs = arena_take(arena, (size_t)capacity, sizeof *lines->firs);
    bank_init(&lines->filters, arena, capacity);
}

static int reach_allowed(const Lines *lines, int line, const LineDesign *design) {
    return design->reach ? design->reach : ring_reach(&lines->rings[line]);
}

static void fit_size(Lines *lines, const LineDesign *designs, double size) {
    lines->largest_size = INFINITY;
    for (int i = 0; i < lines->count; i++)
        lines->largest_size =
            at_most(lines->largest_size, (reach_allowed(lines, i, &designs[i]) - MARGIN) /
                                             at_least(designs[i].samples, 1e-3));
    lines->size = clamp(size, MIN_SIZE, lines->largest_size);
}

/* A line at rest is a whole number of samples long. While the size glides it keeps the rounding
 * that it had, and then ramps to the nearest sample. */
static void set_length(Lines *lines, const Lines *previous, int i, const LineDesign *design,
                       const Update *update) {
    Lengths *lengths = &lines->lengths;
    double exact = design->samples * lines->size;
    int whole = lengths->whole[i] = max_int(1, (int)(exact + 0.5));
    bool keeps_rounding = update->ramps && glide_moving(&update->size);
    lengths->reach[i] = reach_allowed(lines, i, design);
    lengths->stretch[i] = (float)design->samples;
    lines->rounding[i] = keeps_rounding ? previous->rounding[i] : (float)(whole - exact);
    lengths->fraction_before[i] = previous->rounding[i] - (float)(whole - exact);
    lengths->fraction[i] = keeps_rounding ? lengths->fraction_before[i] : 0;

    int room = min_int((whole - MARGIN - 1) / 2, lengths->reach[i] - MARGIN - whole);
    lengths->depth[i] = (float)clamp(design->depth, 0, max_int(room, 0));
    lengths->depth_before[i] = update->ramps ? previous->lengths.depth[i] : 0;
    lines->speed[i] = (float)(lengths->depth[i] * 2 * PI * design->hz / update->rate);

    lines->shortest = min_int(lines->shortest, whole);
    lines->restless |= lengths->depth[i] > 0 || lengths->fraction[i] != 0;
    lines->ramps |= update->ramps && (lengths->fraction[i] != lengths->fraction_before[i] ||
                                      lengths->depth[i] != lengths->depth_before[i]);
}

/* While the seed and the shape stay, the modulation carries on. */
static void set_modulator(Lines *lines, const Lines *previous, const LineDesign *designs,
                          const Update *update) {
    const Modulation *now = &lines->modulation, *old = &previous->modulation;
    int kept = update->fresh ? 0 : min_int(previous->count, lines->count);
    lines->modulator = previous->modulator;
    modulator_set_shape(&lines->modulator, (Shape)now->shape, 1);
    for (int i = 0; i < lines->count; i++) {
        if (i >= kept || now->seed != old->seed || now->shape != old->shape)
            modulator_start(&lines->modulator, i, designs[i].turns, (uint32_t)now->seed);
        modulator_set_rate(&lines->modulator, i, designs[i].hz, update->rate);
        lines->holds[i] = update->ramps ? previous->holds[i] : (Hold){0};
        /* What is held counts from the whole length, which may have moved. */
        lines->holds[i].value += (float)(previous->lengths.whole[i] - lines->lengths.whole[i]);
    }
    memset(&lines->thiran, 0, sizeof lines->thiran);
    memcpy(lines->thiran.last, previous->thiran.last, (size_t)kept * sizeof(float));
}

static int reach_of(const Lines *lines, int line) {
    return lines->lengths.whole[line] + (int)lines->lengths.depth[line] + MARGIN;
}

static void make_room(const Lines *lines, double size) {
    double growth = at_least(at_most(size, lines->largest_size) - lines->size, 0);
    for (int i = 0; i < lines->count; i++)
        ring_stretch(&lines->rings[i],
                     reach_of(lines, i) + (int)(growth * lines->lengths.stretch[i]));
}

void lines_prepare(Lines *lines, const Lines *previous, const LineDesign *designs, int count,
                   const Modulation *modulation, Update *update) {
    RULE_OF_PARTS(lines->rows, previous->rows);
    RULE(count <= lines->capacity, "no more lines are prepared than were made");
    int in_use = update->fresh ? 0 : previous->count;
    lines->count = count;
    lines->modulation = *modulation;
    lines->shortest = TICK;
    lines->restless = lines->ramps = false;
    fit_size(lines, designs, update->size.value);
    for (int i = 0; i < count; i++) {
        set_length(lines, previous, i, &designs[i], update);
        rings_fit(&lines->rings[i], 1, reach_of(lines, i), i >= in_use);
    }
    if (update->room > lines->size)
        make_room(lines, update->room);
    if (glide_moving(&update->size)) {
        make_room(lines, glide_highest(&update->size));
        if (in_use)
            make_room(previous, glide_highest(&update->size)); /* it glides on in a crossfade */
    }
    set_modulator(lines, previous, designs, update);
    bool resized = glide_moving(&update->size) || lines->size != previous->size;
    update->ramps &= modulation_can_ramp(modulation, &previous->modulation) &&
                     !(resized && min_int(lines->shortest, previous->shortest) < SHORTEST_RAMPED);
}

/* A line that grows at speed s plays each sample 1 / (1 - s) times, which adds s / 2 nepers. Losing
 * as much keeps it passive. The exact allpass, renewed at every sample, adds next to nothing. */
static double least_loss(const Lines *lines, int line) {
    const Modulation *modulation = &lines->modulation;
    bool rough = modulation->interp == INTERP_ALLPASS_FAST ||
                 (modulation->interp == INTERP_ALLPASS && modulation->update > 1);
    float speed = lines->speed[line];
    return at_least(speed / 2, rough ? ALLPASS_MIN_LOSS * min_float(speed, ALLPASS_TOP_SPEED) : 0);
}

/* Not inlined, to spare the stack. */
static __attribute__((noinline)) void add_air(Lines *lines, const Lines *previous,
                                              const Decay *decay, Update *update) {
    AirPath paths[MAX_CHANNELS] = {{0}};
    absorption_air_paths(paths, decay, lines->losses, lines->count);
    bool follows = previous->has_firs && previous->count == lines->count;
    lines->has_firs = !lines->restless && !glide_moving(&update->size) &&
                      lines->shortest > 2 * MAX_FIR_HALF &&
                      air_fir_design(lines->firs, follows ? previous->firs : NULL, decay->humidity,
                                     paths, lines->count, update->rate);
    if (!lines->has_firs)
        air_append(&lines->filters, decay->humidity, paths, lines->count, update->rate);
    for (int i = 0; lines->has_firs && i < lines->count; i++) {
        lines->shortest = min_int(lines->shortest, lines->lengths.whole[i] - lines->firs[i].half);
        update->ramps &= follows && air_fir_is_same(&lines->firs[i], &previous->firs[i]);
    }
}

/* A fit takes long, and most changes leave it as it is. */
static bool keeps_its_fit(const Lines *lines, const Lines *previous) {
    bool same = lines->fitted[0] > 0 && lines->count == previous->count;
    for (int b = 0; b < OCTAVES; b++)
        same &= lines->fitted[b] == previous->fitted[b];
    for (int i = 0; same && i < lines->count; i++)
        same = lines->losses[i].middle == previous->losses[i].middle &&
               lines->losses[i].least == previous->losses[i].least;
    return same;
}

void lines_absorb(Lines *lines, const Lines *previous, const Decay *decay, const double *losses,
                  const Biquad *extra, Update *update) {
    Loss *bounded = lines->losses;
    for (int i = 0; i < lines->count; i++)
        bounded[i] = (Loss){losses[i], least_loss(lines, i),
                            update->frozen ? 0 : lines->lengths.whole[i] / update->rate};
    bool is_fit = decay->has_bands && decay->fitted_sections && decay->humidity == 0 && !extra;
    for (int b = 0; b < OCTAVES; b++)
        lines->fitted[b] = is_fit ? decay->bands[b] : 0;
    bank_begin(&lines->filters);
    if (keeps_its_fit(lines, previous) && previous->filters.sections == decay->fitted_sections)
        bank_copy(&lines->filters, &previous->filters);
    else
        absorption_append(&lines->filters, decay, bounded, lines->count, update->rate);
    lines->has_firs = false;
    if (decay->humidity > 0)
        add_air(lines, previous, decay, update);
    update->ramps &= lines->has_firs == previous->has_firs;
    int section = bank_extend(&lines->filters, extra != NULL);
    for (int i = 0; extra && i < lines->count; i++)
        bank_set(&lines->filters, section, i, extra[i]);
    bank_finish(&lines->filters, lines->count, &previous->filters, update);
}

int lines_longest(const Lines *lines) {
    int longest = 0;
    for (int i = 0; i < lines->count; i++)
        longest = max_int(longest, lines->lengths.whole[i]);
    return longest;
}

static float growth(const Lines *lines, double size) {
    return (float)(clamp(size, MIN_SIZE, lines->largest_size) - lines->size);
}

static bool is_exact(const Modulation *modulation) {
    return modulation->interp == INTERP_ALLPASS && modulation->update <= 1;
}

/* A length that `update` holds may be shorter than the modulation now is. */
static int block_for_holds(const Lines *lines, int longest) {
    for (int i = 0; lines->modulation.update > 1 && i < lines->count; i++)
        if (lines->holds[i].left)
            longest = min_int(longest, lines->lengths.whole[i] - MARGIN +
                                           (int)floorf(lines->holds[i].value));
    return max_int(longest, 1);
}

int lines_tick(Lines *lines, const Tick *tick) {
    if (lines->has_firs) /* they stand still, also while they fade out for lines that glide */
        return lines->shortest;
    Path size = tick->size;
    float grown[] = {growth(lines, size.start), growth(lines, size.middle),
                     growth(lines, size.end)};
    float ramp[] = {(float)tick->ramp.start, (float)tick->ramp.middle, (float)tick->ramp.end};
    lines->resizing = grown[0] != grown[2] || (lines->ramps && ramp[0] < 1);
    lines->moving = lines->restless || lines->resizing || grown[0] != 0;
    if (!lines->moving)
        return lines->shortest;
    modulator_tick(&lines->modulator, tick->kernels, lines->count);
    int longest = tick->kernels->move_lengths(
        &lines->lengths, &lines->thiran, &lines->modulator.waves, grown, ramp,
        is_exact(&lines->modulation) ? THIRAN_LIMIT : -1, lines->count);
    return block_for_holds(lines, longest);
}

static void read_moving(float *to, Lines *lines, int i, const Block *block) {
    const Lengths *lengths = &lines->lengths;
    const Ring *ring = &lines->rings[i];
    Curve curve = curve_of(&lengths->beyond, i);
    float way = fabsf(lengths->beyond.end[i] - lengths->beyond.start[i]);
    bool is_modulated = lengths->depth[i] > 0 || lengths->depth_before[i] > 0;

    Row offsets;
    float low = (float)(block->count + MARGIN - 1 - lengths->whole[i]);
    float high = (float)(lengths->reach[i] - lengths->whole[i]);
    block->kernels->sample_curve(offsets.at, curve, block->first, low, high, block->count);
    if (lines->modulation.update > 1 && is_modulated) {
        Hold *hold = &lines->holds[i];
        hold->value = max_float(min_float(hold->value, high), low);
        hold_values(hold, (int)lines->modulation.update, offsets.at, block->count);
    }
    Interp interp = is_modulated ? (Interp)lines->modulation.interp : INTERP_ALLPASS;
    float last = lines->thiran.last[i];
    Reading reading = {
        .interp =
            interp < INTERP_NONE && way > ALLPASS_TOP_SPEED * TICK ? INTERP_LAGRANGE3 : interp,
        .whole = lengths->whole[i],
        .offsets = offsets.at,
        .nearest = block->count,
        .least_fraction = 0.5F,
        .last = &last,
        .speed = is_exact(&lines->modulation) ? curve.slope + TICK * curve.bend : 0,
    };
    block->kernels->read(to, ring, &reading, block->count);
}

/* Plain gains at rest are left to the FIR filters. */
static Row *read_through_firs(Lines *lines, const Block *block) {
    bool is_plain = !lines->filters.sections && !block->ramp;
    for (int i = 0; i < lines->count; i++)
        air_fir_read(&lines->firs[i], block, &lines->rings[i], lines->lengths.whole[i],
                     is_plain ? *bank_gain(&lines->filters, i) : 1, lines->rows[i].at);
    if (!is_plain)
        bank_run_in_place(&lines->filters, block, lines->rows);
    return lines->rows;
}

Row *lines_read(Lines *lines, const Block *block) {
    if (lines->has_firs)
        return read_through_firs(lines, block);
    const int *distance = lines->moving ? lines->lengths.distance : lines->lengths.whole;
    const float *from[MAX_CHANNELS];
    /* A line that only the size moves is read as well as can be, whatever the setting. */
    uint64_t resampled = 0;
    if (lines->resizing)
        resampled = block->kernels->resample(lines->rows, lines->rings, &lines->lengths,
                                             THIRAN_LIMIT / 2, is_exact(&lines->modulation),
                                             lines->count, block->first, block->count);
    for (int i = 0; i < lines->count; i++) {
        float *source = (float *)&lines->rows[i];
        if (distance[i])
            ring_expect(source = ring_window(&lines->rings[i], distance[i]));
        else if (!(resampled >> i & 1))
            read_moving(source, lines, i, block);
        /* The allpass looks one sample ahead, with a weight of zero where there is none yet. */
        bool next_is_there = !distance[i] && block->count == TICK && resampled >> i & 2;
        if (distance[i] <= block->count && !next_is_there)
            source[block->count] = 0;
        from[i] = source;
    }
    bank_run(&lines->filters, lines->moving ? &lines->thiran : NULL, block, from, lines->rows);
    return lines->rows;
}

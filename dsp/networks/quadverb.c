#include "dsp/networks/quadverb.h"

#include "dsp/base/numeric.h"
#include "dsp/networks/quadverb_early.h"
#include "dsp/parts/matrix.h"

#include <string.h>

/* The paper's lines: front left, front right, rear left, rear right. */
static const struct {
    double ms, depth_ms, hz;
} PUBLISHED[] = {{66.3, 1.0, 3.1}, {75.3, 1.1, 3.5}, {88.2, 1.7, 1.11}, {97.1, 0.6, 3.973}};
enum { PUBLISHED_LINES = COUNT_OF(PUBLISHED) };
static const double AIR_HZ = 9000;

static const Stage DIFFUSER[] = {
    {2.03, 0.68}, {2.87, 0.68}, {4.13, 0.68}, {5.93, 0.68}, {8.71, 0.68}};
static const double SHORTEST_MS = 19, LONGEST_MS = 150;
/* Of the tail in each speaker, under the input's. The direct sound and the reflections add to it.
 */
static const double TAIL_GAIN = 0.8;

/* Whose early sound a line takes, in quarter turns of the ring, from the shortest quarter of a
 * speaker's lines to the longest. So it is heard in its own speaker first, and opposite last. */
enum { MOST_FEEDS = 3, NO_FEED = -1 };
static const int FEEDS[4][MOST_FEEDS] = {
    {0, NO_FEED, NO_FEED}, {0, 1, 3}, {1, 2, 3}, {0, 2, NO_FEED}};

/* What enters each line: one row of the matrix, and some speakers' early sound. */
typedef struct {
    int ends[MAX_CHANNELS];
    const float *from[MAX_CHANNELS * (1 + MOST_FEEDS)];
    float gains[MAX_CHANNELS * (1 + MOST_FEEDS)];
} Routes;

typedef struct {
    bool is_published;
    Routes routes;
    DcBlocker dc_blocker;
    float in_gain, out_gain;
} QuadverbPlan;

typedef struct {
    Lines lines;
    Reflections reflections;
    Diffuser diffuser;
    Matrix published;
    QuadverbPlan plan[2];
    Layout layout;
    int each; /* lines for a speaker */
    Row *direct, *reflected, *fed, *leaving, *spares;
} Quadverb;

/* Every speaker has lengths from short to long, and no two lines have the same. */
static double own_length_ms(const Quadverb *quadverb, int line) {
    int each = quadverb->each, speaker = line / each, rank = line % each;
    double place = (rank + scatter(0.23 + 0.37 * rank, speaker)) / each;
    return SHORTEST_MS * pow(LONGEST_MS / SHORTEST_MS, place);
}

static void *create(Arena *arena, const Layout *layout) {
    Quadverb *quadverb = arena_take(arena, 1, sizeof *quadverb);
    if (!quadverb)
        return NULL;
    quadverb->layout = *layout;
    quadverb->each = layout->outs < 4 ? 8 : 4;
    lines_init(&quadverb->lines, arena, quadverb->each * layout->outs);
    for (int i = 0; i < quadverb->lines.capacity; i++)
        make_line(&quadverb->lines, arena, i,
                  at_least(own_length_ms(quadverb, i), i < PUBLISHED_LINES ? PUBLISHED[i].ms : 0),
                  layout->rate);
    matrix_design(&quadverb->published, MATRIX_STAUTNER, PUBLISHED_LINES, 0);
    reflections_init(&quadverb->reflections, arena, layout);
    diffuser_init(&quadverb->diffuser, arena, layout->outs, COUNT_OF(DIFFUSER),
                  DIFFUSER[COUNT_OF(DIFFUSER) - 1].ms, layout->rate);
    quadverb->direct = arena_take(arena, 2 * (size_t)layout->outs, sizeof(Row));
    quadverb->reflected = arena_take(arena, 2 * (size_t)layout->outs, sizeof(Row));
    quadverb->spares = arena_take(arena, (size_t)quadverb->lines.capacity, sizeof(Row));
    quadverb->fed = arena_take(arena, 2 * (size_t)layout->outs, sizeof(Row));
    quadverb->leaving = arena_take(arena, (size_t)layout->outs, sizeof(Row));
    return arena->failed ? NULL : quadverb;
}

/* `depth` and `rate` are those of the first published line, and scale the others'. */
static LineDesign design_published(const Request *request, int line) {
    LineDesign design = design_line(request, line, PUBLISHED[line].ms);
    design.depth *= PUBLISHED[line].depth_ms / PUBLISHED[0].depth_ms;
    design.hz = request->settings->rate_hz * PUBLISHED[line].hz / PUBLISHED[0].hz;
    return design;
}

static const LinePlan *plan_loop(Quadverb *quadverb, const Request *request, bool published) {
    int count = published ? PUBLISHED_LINES : quadverb->lines.capacity;
    double rate = quadverb->layout.rate, losses[MAX_CHANNELS];
    LineDesign designs[MAX_CHANNELS];
    for (int i = 0; i < count; i++)
        designs[i] = published ? design_published(request, i)
                               : design_line(request, i, own_length_ms(quadverb, i));
    const LinePlan *lines = plan_lines(&quadverb->lines, request, designs, count);
    Decay decay = decay_in_force(request->settings);
    find_line_losses(losses, &decay, lines, rate);

    Biquad air[MAX_CHANNELS];
    bool has_air = request->settings->structure == QUADVERB_STAUTNER &&
                   !request->settings->freeze && AIR_HZ < rate / 2;
    for (int i = 0; has_air && i < count; i++) {
        air[i] = biquad_one_pole_through(0.5, AIR_HZ, rate);
        if (decay.kind == DECAY_SECONDS)
            air[i] = absorption_share(air[i], &losses[i], rate);
    }
    lines_absorb(&quadverb->lines, request->now, request->fresh, &decay, losses,
                 has_air ? air : NULL, rate);
    return lines;
}

/* A speaker's lines are mixed with each other. Half of the results go on to its two neighbours, and
 * half stay; in a large ring those go a quarter of the way round. */
static void plan_routes(Quadverb *quadverb, int now, const Speakers *speakers) {
    Routes *routes = &quadverb->plan[now].routes;
    int count = speakers->count, each = quadverb->each, terms = 0, place_of[MAX_SPEAKERS] = {0};
    int quarter = (count + 2) / 4, far = count < 8 ? 0 : quarter;
    const int hops[] = {far, 1, count - far, count - 1},
              turns[] = {0, quarter, count / 2, count - quarter};
    for (int place = 0; place < count; place++)
        place_of[speakers->clockwise[place]] = place;
    Random signs = random_start(1, 0);
    float feeds_a_line = min_float(0.5F + 0.5F * (float)count, 2.25F);
    float gain = quadverb->plan[now].in_gain / sqrtf(feeds_a_line);
    for (int line = 0; line < count * each; line++) {
        int place = place_of[line / each], row = (line + 1) % each;
        int sender = speakers->clockwise[(place + hops[row % 4]) % count];
        routes->from[terms] = quadverb->lines.rows[now][sender * each + row].at;
        routes->gains[terms++] = 1 / sqrtf((float)each);
        const int *feeds = FEEDS[4 * (line % each) / each];
        for (int i = 0; i < MOST_FEEDS && feeds[i] != NO_FEED; i++) {
            /* In a small ring, two turns can lead to one speaker. */
            if (i && turns[feeds[i]] == turns[feeds[i - 1]])
                continue;
            routes->from[terms] =
                quadverb->fed[speakers->clockwise[(place + turns[feeds[i]]) % count]].at;
            routes->gains[terms++] = copysignf(gain, random_signed(&signs));
        }
        routes->ends[line] = terms;
    }
}

/* As in fdn~, the lines hold the input's level whatever the decay. They are heard after their loss,
 * which the output makes up for unless they are frozen and have none. */
static void plan_gains(QuadverbPlan *plan, const Request *request, const LinePlan *lines,
                       double fed_power) {
    int outs = request->layout->outs, each = lines->count / outs;
    double in = sqrt(1.0 / each), out = in, losses[MAX_CHANNELS];
    if (request->settings->level_correct) {
        find_line_losses(losses, &request->settings->decay, lines, request->layout->rate);
        double kept = energy_kept(losses, lines->count, 1);
        in = sqrt((1 - kept) * outs / fed_power);
        out *= TAIL_GAIN / (request->settings->freeze ? 1 : sqrt(kept));
    }
    plan->in_gain = (float)in;
    plan->out_gain = (float)out;
}

static Needs plan(void *network, const Request *request) {
    Quadverb *quadverb = network;
    QuadverbPlan *next = &quadverb->plan[request->now];
    next->is_published =
        request->settings->structure != QUADVERB_OWN && quadverb->layout.outs == PUBLISHED_LINES;
    const Scene *scene = reflections_plan(&quadverb->reflections, request);
    const DiffuserPlan *diffuser = plan_diffuser(&quadverb->diffuser, request, DIFFUSER,
                                                 COUNT_OF(DIFFUSER), loss_outside_loop(request));
    const LinePlan *lines = plan_loop(quadverb, request, next->is_published);
    plan_gains(next, request, lines, scene->fed_power * diffuser->power);
    plan_routes(quadverb, request->now, &scene->speakers);
    dc_blocker_plan(&next->dc_blocker,
                    request->fresh ? NULL : &quadverb->plan[!request->now].dc_blocker,
                    request->settings->structure == QUADVERB_OWN, scene->rate);
    double latest_ms = at_most(1000 * scene->size * room_longest_path(&scene->room) / SOUND_SPEED,
                               QUADVERB_LONGEST_MS);
    return (Needs){.memory = ms_to_samples(latest_ms, scene->rate) + diffuser->total +
                             lines_longest(lines)};
}

static int tick(void *network, const Run *run, const Path size[2]) {
    Quadverb *quadverb = network;
    reflections_tick(&quadverb->reflections, run);
    return min_int(diffuser_longest_run(&quadverb->diffuser, run),
                   lines_tick(&quadverb->lines, run, size));
}

/* The early sound joins each line at its end, and so goes through the matrix. */
static void run_published(Quadverb *quadverb, int which, const Run *run, Row *rows, Row *out) {
    const QuadverbPlan *plan = &quadverb->plan[which];
    Row scratch[PUBLISHED_LINES];
    for (int c = 0; c < PUBLISHED_LINES; c++) {
        run->kernels->sum(out[c].at, (const float *[]){quadverb->reflected[c].at, rows[c].at},
                          (const float[]){1, plan->out_gain}, 2, run->count);
        run->kernels->add(rows[c].at, (const float *[]){quadverb->fed[c].at}, &plan->in_gain, 1,
                          run->count);
    }
    matrix_run(&quadverb->published, run, rows, scratch);
    for (int c = 0; c < PUBLISHED_LINES; c++)
        run->kernels->sum(lines_target(&quadverb->lines, which, run, c),
                          (const float *[]){rows[c].at}, (const float[]){1}, 1, run->count);
}

static void run_own(Quadverb *quadverb, int which, const Run *run, Row *rows, Row *out) {
    const QuadverbPlan *plan = &quadverb->plan[which];
    int each = quadverb->each, count = quadverb->lines.capacity;
    for (int c = 0; c < quadverb->layout.outs; c++) {
        run->kernels->hadamard(&rows[c * each], each, run->count);
        run->kernels->sum(out[c].at,
                          (const float *[]){quadverb->reflected[c].at, rows[c * each].at},
                          (const float[]){1, plan->out_gain}, 2, run->count);
    }
    /* During a fade a line's target would be its own row, which another line still needs. */
    Row *spares = quadverb->spares;
    float *targets[MAX_CHANNELS];
    for (int i = 0; i < count; i++)
        targets[i] = run_target(run, &quadverb->lines.rings[i], &spares[i]);
    run->kernels->sums(targets, plan->routes.ends, count, plan->routes.from, plan->routes.gains,
                       run->count);
    if (run->fade)
        memcpy(rows, spares, (size_t)count * sizeof *rows);
}

static void run_network(void *network, const Run *run, const float *const *in, Row *out) {
    Quadverb *quadverb = network;
    const float *fed[MAX_SPEAKERS];
    for (int c = 0; c < quadverb->layout.outs; c++)
        fed[c] = quadverb->fed[c].at;
    reflections_run(&quadverb->reflections, run, in, quadverb->direct, quadverb->reflected,
                    quadverb->fed);
    diffuser_run(&quadverb->diffuser, run, fed, quadverb->fed);
    for (int k = 0; k < run_plans(run); k++) {
        int which = run->now ^ k;
        Row *rows = lines_read(&quadverb->lines, which, run);
        (quadverb->plan[which].is_published ? run_published : run_own)(quadverb, which, run, rows,
                                                                       k ? quadverb->leaving : out);
        dc_blocker_run(&quadverb->plan[which].dc_blocker, run, k ? quadverb->leaving : out,
                       quadverb->layout.outs);
    }
    lines_write(&quadverb->lines, run);
    run_blend(run, out, quadverb->leaving, quadverb->layout.outs);
    for (int c = 0; c < quadverb->layout.outs; c++)
        run->kernels->add(out[c].at, (const float *[]){quadverb->direct[c].at}, (const float[]){1},
                          1, run->count);
}

const Network QUADVERB_NETWORK = {create, NULL, plan, tick, run_network, sizeof(QuadverbSettings)};

#include "dsp/networks/quadverb_source.h"

#include "dsp/base/numeric.h"

#include <string.h>

/* A tap glides to its new place, which joins a stream of positions into one smooth movement. At
 * rest it lies on a whole sample. A leap would be a chirp, so it is crossfaded instead. */
static const double GLIDE_MS = 100, LEAP_MS = 15;

enum { MOVING = -1 };

typedef struct {
    int count;
    struct Send {
        int tap, bus;
        float gain;
    } at[MAX_SENDS];
} Sends;

void source_init(Source *source, Arena *arena, int index, double rate) {
    source->index = index;
    source->ring = rings_create(arena, 1, ms_to_samples(QUADVERB_LONGEST_MS, rate) + MARGIN);
}

static void send(Sends *sends, int tap, int bus, float gain) {
    if (gain > 1e-7F)
        sends->at[sends->count++] = (struct Send){tap, bus, gain};
}

static void send_ray(Sends *sends, const Scene *scene, const Ray *ray) {
    if (ray->kind != RAY_WALLS) {
        send(sends, ray->id, 2 * (ray->id - MAX_IMAGES) + (ray->kind == RAY_PASSED_ON), ray->gain);
        return;
    }
    Pan pan = speakers_pan(&scene->speakers, ray->azimuth);
    for (int k = 0, count = scene->speakers.count; k < 2; k++) {
        float gain = ray->order || scene->fed_direct == 0 ? ray->gain : scene->fed_direct;
        send(sends, ray->id, speaker_bus(BUSES_FED + ray->order, count, pan.speaker[k]),
             pan.gain[k] * gain);
        if (!ray->order)
            send(sends, ray->id, speaker_bus(BUSES_HEARD, count, pan.speaker[k]),
                 pan.gain[k] * ray->gain * scene->direct);
    }
}

static void sort_by_bus(SourcePlan *plan, const Sends *sends) {
    int place[MAX_BUSES] = {0};
    for (int i = 0; i < sends->count; i++)
        place[sends->at[i].bus]++;
    plan->buses = 0;
    for (int bus = 0, end = 0; bus < MAX_BUSES; bus++) {
        int count = place[bus];
        place[bus] = end;
        end += count;
        if (count)
            plan->bus[plan->buses++] = (BusSends){bus, end};
    }
    for (const struct Send *each = sends->at; each < sends->at + sends->count; each++) {
        plan->send_tap[place[each->bus]] = each->tap;
        plan->send_gain[place[each->bus]++] = each->gain;
    }
}

static void place_tap(SourcePlan *plan, SourcePlan *old, int id, double ms, double rate) {
    int target = ms_to_samples(ms, rate);
    plan->has[id] = true;
    plan->tap[plan->taps++] = id;
    plan->shared[id] =
        old && old->has[id] && fabs(old->delay[id].target - target) < LEAP_MS * rate / 1000;
    if (plan->shared[id])
        glide_aim(&old->delay[id], target, GLIDE_MS, rate);
    plan->delay[id] = plan->shared[id] ? old->delay[id] : glide_resting(target);
    plan->rest[id] = target;
    plan->farthest = max_int(plan->farthest, max_int(target, (int)plan->delay[id].value));
}

static void plan_taps(Source *source, const Scene *scene, int now, SourcePlan *old) {
    SourcePlan *plan = &source->plan[now];
    Ray rays[MAX_RAYS];
    Sends sends;
    sends.count = plan->taps = plan->farthest = 0;
    memset(plan->has, 0, sizeof plan->has);
    int count = room_rays(&scene->room, source->index, rays);
    for (const Ray *ray = rays; ray < rays + count; ray++) {
        double ms = arrival_ms(ray, rays, scene->size, scene->doppler);
        if (ms <= QUADVERB_LONGEST_MS && ray->gain > 0) {
            place_tap(plan, old, ray->id, ms, scene->rate);
            send_ray(&sends, scene, ray);
        }
    }
    sort_by_bus(plan, &sends);
    plan->moving = old != NULL;
    /* A glide that turns round swings a little past its ends. */
    plan->farthest += ms_to_samples(LEAP_MS, scene->rate);
    ring_stretch(source->ring, plan->farthest);
}

void source_plan(Source *source, const Scene *scene, const Request *request) {
    int now = request->now;
    source->active &= !request->fresh;
    if (source->active)
        plan_taps(source, scene, now, request->at_once ? NULL : &source->plan[!now]);
}

static void wake(Source *source, const Scene scenes[2], const Run *run) {
    source->active = true;
    ring_shrink(source->ring, 0);
    for (int k = 0; k < run_plans(run); k++)
        plan_taps(source, &scenes[run->now ^ k], run->now ^ k, NULL);
}

void source_tick(Source *source, const Run *run) {
    for (int k = 0; source->active && k < run_plans(run); k++) {
        SourcePlan *plan = &source->plan[run->now ^ k];
        const SourcePlan *holding = &source->plan[run->now];
        bool was_moving = plan->moving || k;
        plan->moving = false;
        for (int i = 0; was_moving && i < plan->taps; i++) {
            int id = plan->tap[i];
            if (k && holding->has[id] && holding->shared[id])
                continue;
            bool moves = glide_moving(&plan->delay[id]);
            plan->moving |= moves;
            plan->rest[id] = moves ? MOVING : (int)plan->delay[id].value;
            plan->path[id] = glide_tick(&plan->delay[id]);
        }
    }
}

static __attribute__((noinline)) const float *read_moving(const Ring *ring, Path path, int farthest,
                                                          const Run *run, Row *spare) {
    int whole = (int)path.start;
    Row offsets;
    float last = 0;
    Curve curve = curve_through((float)(path.start - whole), (float)(path.middle - whole),
                                (float)(path.end - whole));
    farthest = min_int(farthest, ring_reach(ring) - MARGIN);
    run->kernels->trace(offsets.at, curve, run->first, (float)-whole, (float)(farthest - whole),
                        run->count);
    Reading reading = {INTERP_LAGRANGE3, whole + run->count, offsets.at, run->count, .last = &last};
    run->kernels->read(spare->at, ring, &reading, run->count);
    return spare->at;
}

static void mix(const SourcePlan *plan, const Run *run, const float *const *taps, Row *buses) {
    const float *from[MAX_SENDS];
    for (int i = 0, sends = plan->buses ? plan->bus[plan->buses - 1].end : 0; i < sends; i++)
        from[i] = taps[plan->send_tap[i]];
    for (int i = 0, first = 0; i < plan->buses; first = plan->bus[i++].end)
        run->kernels->add(buses[plan->bus[i].bus].at, from + first, plan->send_gain + first,
                          plan->bus[i].end - first, run->count);
}

void source_run(Source *source, const Scene scenes[2], const Run *run, const float *in,
                Row *const buses[2], Row *scratch) {
    const SourcePlan *holding = &source->plan[run->now];
    if (in != SILENCE.at) {
        source->quiet = 0;
        if (!source->active)
            wake(source, scenes, run);
    } else if (source->active) {
        source->active =
            source->quiet <= max_int(source->plan[0].farthest, source->plan[1].farthest);
        source->quiet += run->count;
    }
    if (!source->active)
        return;
    run->kernels->write(source->ring, in, 1, run->count);
    const float *taps[MAX_RAYS];
    const Ring ring = *source->ring;
    for (int k = 0; k < run_plans(run); k++) {
        const SourcePlan *plan = &source->plan[run->now ^ k];
        for (int i = 0; i < plan->taps; i++) {
            int id = plan->tap[i];
            if (k && holding->has[id] && holding->shared[id])
                continue;
            taps[id] = plan->rest[id] == MOVING ? read_moving(source->ring, plan->path[id],
                                                              plan->farthest, run, &scratch[id])
                                                : ring_window(&ring, plan->rest[id] + run->count);
        }
        mix(plan, run, taps, buses[run->now ^ k]);
    }
}

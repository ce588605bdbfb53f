#include "dsp/rooms/convolve/planner.h"

#include "dsp/base/numeric.h"

enum { PIECE = 8 * TICK };
/* An array's level is its energy over this long. That of noise B wide, taken over T, is uncertain
 * by 4.34 / sqrt(B T) dB: 0.35 dB for 1 kHz. */
static const double WEIGHED_MS = 150;

void planner_begin(Planner *planner, const Shaper *shaper, Response *response, int transition) {
    planner->shaper = shaper;
    planner->response = response;
    planner->plan = &response->tail;
    planner->transition = planner->at = transition;
    planner->size = planner->direct_seconds = 0;
    planner->array = planner->plan->count = 0;
    planner->feed = -1;
    planner->waiting = 0;
    planner->phase = transition < shaper->length ? PLANNER_WEIGHING : PLANNER_FAILED;
    planner->plan->ins = response->is_mono ? 1 : shaper->layout.ins;
}

static void read_array(void *host, int first, int count, float *to) {
    const ShapedArray *own = host;
    shaper_read(own->shaper, own->array, first, count, to);
}

static void weigh(Planner *planner) {
    float samples[PIECE];
    int end = min_int(planner->transition + ms_to_samples(WEIGHED_MS, planner->shaper->layout.rate),
                      planner->shaper->length);
    int count = min_int(PIECE, end - planner->at);
    double *energy = &planner->energies[planner->array];
    if (planner->at == planner->transition)
        *energy = 0;
    shaper_read(planner->shaper, planner->array, planner->at, count, samples);
    for (int n = 0; n < count; n++)
        *energy += square(samples[n]);
    planner->at += count;
    if (planner->at < end)
        return;
    planner->at = planner->transition;
    if (++planner->array == planner->shaper->copies->count)
        planner->phase = PLANNER_CHOOSING;
}

static int feeds_of(const Planner *planner) { return min_int(planner->plan->ins, TAIL_FEEDS); }

/* An output's tail stands for the loudest of the arrays that reach it from this feed, at their
 * energy for one of its inputs. One that this feed does not reach keeps its array, for the sake of
 * its pair's coherence. */
static void choose_model(Planner *planner, int out) {
    const Layout *layout = &planner->shaper->layout;
    int routed = shaper_outs(planner->shaper), arrays = planner->shaper->copies->count;
    bool is_diffuse = layout->ambi && out >= routed;
    int like = is_diffuse ? 0 : out % routed,
        inputs = (planner->plan->ins + 1 - planner->feed) / TAIL_FEEDS;
    double energy = 0, loudest = -1;
    for (int i = 0; i < planner->response->route_count; i++) {
        const Route *route = &planner->response->routes[i];
        double own =
            route->in % feeds_of(planner) == planner->feed ? planner->energies[i % arrays] : 0;
        if (route->out != like)
            continue;
        energy += own / max_int(inputs, 1);
        if (own > loudest) {
            loudest = own;
            planner->models[out] = i % arrays;
        }
    }
    if (energy == 0)
        return;
    planner->waiting |= (uint64_t)1 << out;
    planner->gains_db[out] =
        10 * log10(energy / loudest) + (is_diffuse ? 20 * log10(ambi_diffuse_gain(out)) : 0);
}

static double energy_of(const Planner *planner, int out) {
    return planner->energies[planner->models[out]] * db_to_gain(2 * planner->gains_db[out]);
}

static MatchJob describe_job(Planner *planner) {
    const Shaper *shaper = planner->shaper;
    int outs = shaper->layout.outs, feeds_left = feeds_of(planner) - planner->feed;
    /* In true stereo each input has a room of its own, where a pair's two share one. */
    MatchJob job = {.outs = outs + outs % 2,
                    .wanted = planner->waiting,
                    .lead = -1,
                    .transition = planner->transition / shaper->layout.rate,
                    .may_leave = planner->plan->count + feeds_left < tail_networks_for(outs),
                    .seed = shaper_is_matrix(shaper) ? planner->feed : 0,
                    .size = planner->size};
    for (int out = 0; out < job.outs; out++) {
        int own = min_int(out, outs - 1);
        planner->arrays[out] = (ShapedArray){shaper, planner->models[own]};
        planner->recordings[out] =
            (Recording){&planner->arrays[out], read_array, shaper->length, shaper->layout.rate};
        bool repeats = out % 2 && planner->models[own] == planner->models[out - 1];
        job.recordings[out] = &planner->recordings[out - repeats];
        if (has_bit(job.wanted, out) &&
            (job.lead < 0 || energy_of(planner, out) > 2 * energy_of(planner, job.lead)))
            job.lead = out;
    }
    return job;
}

static void choose(Planner *planner) {
    if (planner->waiting) {
        MatchJob job = describe_job(planner);
        match_begin_job(&planner->match, &job);
        planner->phase = PLANNER_MATCHING;
    } else if (++planner->feed < feeds_of(planner)) {
        for (int out = 0; out < planner->shaper->layout.outs; out++)
            choose_model(planner, out);
    } else {
        planner->phase = planner->plan->count ? PLANNER_DONE : PLANNER_FAILED;
    }
}

static bool precedes_direct_sound(const Planner *planner) {
    return planner->direct_seconds * planner->shaper->layout.rate >= planner->transition;
}

/* The first network says when the direct sound comes. Later ones may stand for far microphones. */
static void match(Planner *planner) {
    Match *match = &planner->match;
    bool is_busy = match_step(match);
    if (!planner->plan->count && !match->trials && match->phase > MATCH_STUDYING)
        planner->direct_seconds = match_direct_seconds(match);
    if (precedes_direct_sound(planner) || (!is_busy && !match_found(match))) {
        planner->phase = PLANNER_FAILED;
    } else if (!is_busy) {
        TailNetworkPlan *network = &planner->plan->networks[planner->plan->count];
        match_take_tail(match, &network->matched);
        network->feed = planner->feed;
        network->served = match->study.served;
        planner->joint = match->study.joint;
        planner->size = match->best.size;
        planner->at = 0;
        planner->phase = PLANNER_VOICING;
    }
}

static void voice(Planner *planner) {
    TailNetworkPlan *network = &planner->plan->networks[planner->plan->count];
    int out = planner->at++;
    if (has_bit(network->served, out)) {
        PairDesign design = planner->match.pairs[out / SIDES];
        for (int b = 0; b < OCTAVES; b++)
            design.db[out % SIDES][b] += (float)planner->gains_db[out];
        network->voicings[out] = voicing_fit(&design, out % SIDES, planner->shaper->layout.rate);
    }
    if (planner->at < planner->shaper->layout.outs)
        return;
    planner->waiting &= ~network->served;
    planner->plan->count++;
    planner->phase = PLANNER_CHOOSING;
}

bool planner_step(Planner *planner) {
    static void (*const STEPS[PLANNER_DONE])(Planner *) = {weigh, choose, match, voice};
    if (planner->phase < PLANNER_DONE)
        STEPS[planner->phase](planner);
    return planner->phase < PLANNER_DONE;
}

bool planner_found(const Planner *planner, Text *why) {
    const Shaper *shaper = planner->shaper;
    if (planner->phase == PLANNER_DONE)
        return true;
    double ms = shaper->shaping.tail_ms;
    if (precedes_direct_sound(planner))
        text_add(why,
                 "tail: %g ms lies before the direct sound, which comes after %.0f, so the "
                 "response plays as it is; send 'trim 1' or a later time",
                 ms,
                 ms + 1000 * (planner->direct_seconds - planner->transition / shaper->layout.rate));
    else
        text_add(why, "tail: no decay can be measured after %g ms, so the response plays as it is",
                 ms);
    return false;
}

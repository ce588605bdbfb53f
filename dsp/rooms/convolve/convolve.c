#include "dsp/rooms/convolve/convolve.h"

#include "dsp/base/numeric.h"

enum { RING_OUT_MS = 300 };

/* What the instances share, since there are no coefficients to ramp. */
typedef struct {
    Convolver *convolver;
    LiveTail *tail;
} Engines;

typedef struct {
    Engines engines;
    const Response *response;
    unsigned version;
    int outs;
} Convolve;

static unsigned version_of(const Response *response) { return response ? response->version : 0; }

static void run(void *network, const Block *block, const float *const *in, Row *out) {
    Convolve *convolve = network;
    /* While the host's audio was off, the loader may have taken the response back. */
    if (convolve->response && convolve->version == convolve->response->version) {
        convolver_run(convolve->engines.convolver, in, out, block->count);
        if (convolve->response->has_tail)
            live_tail_add(convolve->engines.tail, block, in, out);
    } else {
        for (int c = 0; c < convolve->outs; c++)
            out[c] = SILENCE;
    }
}

static void init(void *network, Arena *arena, DelayMemory *memory, const Layout *layout) {
    Engines *engines = memory_shared(memory, sizeof *engines);
    if (engines && !engines->convolver)
        *engines =
            (Engines){convolver_create(arena, layout->ins, layout->outs, max_length_of(layout)),
                      live_tail_create(arena, layout->outs, layout->rate)};
    if (engines)
        *(Convolve *)network = (Convolve){*engines, .outs = layout->outs};
}

static Summary prepare(void *network, const void *previous, const void *wanted, Update *update) {
    (void)previous;
    Convolve *convolve = network;
    const ConvolveSettings *settings = wanted;
    const Response *response = settings->response;
    if (update->fresh) {
        convolve->response = response;
        convolve->version = version_of(response);
        if (response)
            convolver_start(convolve->engines.convolver, response->fft, response->routes,
                            response->route_count, response->length);
    }
    live_tail_prepare(convolve->engines.tail,
                      response && response->has_tail ? &response->tail : NULL, &settings->tail,
                      update);
    return (Summary){.held = response ? response->length : 0,
                     .mono = response && response->is_mono};
}

static bool fits(const void *network, const void *settings) {
    return ((const Convolve *)network)->version ==
           version_of(((const ConvolveSettings *)settings)->response);
}

static void follow(void *held, const void *settings) {
    ((ConvolveSettings *)held)->response = ((const ConvolveSettings *)settings)->response;
}

const Network CONVOLVE_NETWORK = {
    .settings_bytes = sizeof(ConvolveSettings),
    .instances = STATE_FROM(Convolve, engines),
    .init = init,
    .prepare = prepare,
    .run = run,
    .fits = fits,
    .ring_out_ms = RING_OUT_MS,
    .follow = follow,
    .counts_inputs = true,
    .always_ramps = true,
    .rings_out_frozen = true,
};

#include "dsp/rooms/convolve/loader.h"

#include "dsp/base/float_mode.h"
#include "dsp/rooms/convolve/builder.h"

typedef enum { RESTING, GATHERING, COPYING, SHAPING, WAITING, BUILDING, KEPT_BACK } Phase;

struct Loader {
    Arena arena;
    Layout layout;
    double default_rate;
    Copier copier;
    Shaper shaper;
    Builder builder;
    Response responses[2];
    float *filters[2];
    int spare; /* the one of those that is to be made next */
    unsigned versions;

    Origin origin; /* what is being worked on, or was last */
    Shaping shaping;

    Phase phase;
    bool is_due;       /* the last response is not that of the copies and the shaping */
    bool is_made;      /* the spare response is whole, and has yet to play */
    bool is_unloading; /* what is made is no response at all */
};

bool loader_is_within_limit(const Layout *layout) { return budget_floats(layout) > 0; }

Loader *loader_create(const Layout *layout, double default_rate, const Kernels *kernels,
                      Text *why) {
    int max_length = max_length_of(layout);
    size_t capacity = budget_floats(layout);
    if (!capacity) {
        text_add(
            why,
            "%d inputs and %d outputs of %g ms at %g Hz are beyond its limit of %d MB; lower -max",
            layout->ins, layout->outs, layout->max_ms, layout->rate, CONVOLVE_MAX_MB);
        return NULL;
    }
    Arena arena = {0};
    Loader *loader = arena_take(&arena, 1, sizeof *loader);
    const Fft *fft = fft_create(&arena, kernels, filter_largest_fft(max_length));
    for (int i = 0; loader && i < 2; i++) {
        loader->responses[i] =
            (Response){0, fft, arena_take(&arena, (size_t)budget_routes(layout), sizeof(Route))};
        loader->filters[i] = arena_reserve(&arena, capacity, sizeof(float));
    }
    if (loader)
        copier_init(&loader->copier, &arena, capacity, max_length, layout->rate);
    Layout tail = live_tail_layout(layout->outs);
    if (!loader || arena.failed || !match_init(&loader->builder.planner.match, &arena, &tail)) {
        arena_release(&arena);
        text_add(why, "not enough memory at %g Hz, so it is silent; lower -max", layout->rate);
        return NULL;
    }
    loader->arena = arena;
    loader->layout = *layout;
    loader->default_rate = default_rate;
    loader->is_due = true;
    shaper_init(&loader->shaper, &loader->copier.copies, layout, default_rate);
    return loader;
}

void loader_destroy(Loader *loader) {
    if (loader) {
        Arena arena = loader->arena;
        match_release(&loader->builder.planner.match);
        arena_release(&arena);
    }
}

static bool origins_differ(const Origin *a, const Origin *b) {
    return a->readings != b->readings || a->array_rate != b->array_rate || a->trim != b->trim ||
           picks_differ(&a->picks, &b->picks);
}

/* Files have their own rate, and arrays are chosen by name. */
static bool gives_other_samples(const Source *source, const Origin *before) {
    const Origin *now = &source->origin;
    return now->readings != before->readings || now->trim != before->trim ||
           (source->is_files ? picks_differ(&now->picks, &before->picks)
                             : now->array_rate != before->array_rate);
}

static bool has_new_shaping(const Loader *loader, const ConvolveSettings *settings) {
    const Shaping *done = &loader->shaping, *wanted = &settings->shaping;
    return done->normalize != wanted->normalize || done->length_ms != wanted->length_ms ||
           done->reverse != wanted->reverse || done->tail_ms != wanted->tail_ms;
}

bool loader_has_work(const Loader *loader, const ConvolveSettings *settings) {
    return loader->phase != RESTING || origins_differ(&loader->origin, &settings->source.origin) ||
           (settings->source.names.count && has_new_shaping(loader, settings));
}

static void begin_shaping(Loader *loader) {
    shaper_begin(&loader->shaper, &loader->shaping);
    loader->phase = SHAPING;
}

static void begin_building(Loader *loader) {
    Response *response = &loader->responses[loader->spare];
    response->version = ++loader->versions;
    response->is_mono = loader->layout.ambi && !shaper_is_matrix(&loader->shaper);
    loader->is_made = loader->is_unloading = false;
    builder_begin(&loader->builder, &loader->shaper, response, loader->filters[loader->spare]);
    loader->phase = BUILDING;
}

/* False while a frozen tail needs the response that plays. */
static bool hand_over(Loader *loader, ConvolveSettings *settings, Playing playing) {
    if (settings->effect.freeze && playing.is_awake) {
        loader->phase = KEPT_BACK;
        return false;
    }
    settings->freeze_is_unchecked |= settings->effect.freeze != 0;
    convolve_play(settings, loader->is_unloading ? NULL : &loader->responses[loader->spare]);
    loader->spare ^= !loader->is_unloading;
    loader->is_made = loader->is_unloading = false;
    loader->phase = RESTING;
    return true;
}

static LoaderState build_step(Loader *loader, ConvolveSettings *settings, Playing playing,
                              Text *fault) {
    BuilderState state = builder_step(&loader->builder, fault);
    if (state == BUILDER_BUSY)
        return LOADER_BUSY;
    if (state == BUILDER_FOUND_NO_TAIL)
        return LOADER_FAILED;
    loader->is_due = false;
    loader->is_made = true;
    hand_over(loader, settings, playing);
    return LOADER_READY;
}

/* Goes back to the last good source, so that what plays is what the settings say. Arrays that
 * were never good keep their names, since they may yet be filled. */
static void fall_back(Loader *loader, ConvolveSettings *settings, Supply *supply) {
    bool was_another = gives_other_samples(&settings->source, &supply->accepted.origin);
    loader->phase = loader->is_made ? KEPT_BACK : RESTING;
    supply_drop(supply);
    if (!supply->accepted.names.count) {
        if (settings->source.is_files)
            settings->source.names.count = 0;
        return;
    }
    settings->source = supply->accepted;
    loader->origin = settings->source.origin;
    if (loader->is_due && loader->copier.copies.count)
        begin_shaping(loader);
    else if (loader->is_due && was_another)
        loader->phase = GATHERING;
}

static LoaderState gather_step(Loader *loader, ConvolveSettings *settings, Supply *supply,
                               Text *fault) {
    SupplyState state =
        supply_gather(supply, &settings->source, &loader->layout, loader->default_rate, fault);
    if (state == SUPPLY_WAITING)
        return LOADER_WAITING;
    if (state == SUPPLY_REFUSED) {
        fall_back(loader, settings, supply);
        return LOADER_FAILED;
    }
    copier_begin(&loader->copier);
    loader->phase = COPYING;
    return LOADER_BUSY;
}

static LoaderState copy_step(Loader *loader, ConvolveSettings *settings, Supply *supply,
                             Text *text) {
    const Copies *copies = &loader->copier.copies;
    if (!copier_step(&loader->copier, supply, &settings->source, text)) {
        fall_back(loader, settings, supply);
        return LOADER_FAILED;
    }
    if (loader->copier.phase != COPIER_DONE)
        return LOADER_BUSY;
    bool has_new_files = supply_accept(supply, &settings->source);
    loader->is_due = true;
    begin_shaping(loader);
    if (settings->source.is_files)
        supply_note(supply, copies->is_cut ? 1000 * copies->length / loader->layout.rate : 0, text);
    if (has_new_files)
        return LOADER_OPENED;
    return text->length ? LOADER_NOTED : LOADER_BUSY;
}

static LoaderState unload(Loader *loader, ConvolveSettings *settings, Supply *supply,
                          Playing playing) {
    bool had_any = supply->accepted.names.count;
    supply_accept(supply, &settings->source);
    loader->copier.copies.count = 0;
    loader->is_made = loader->is_unloading = true;
    hand_over(loader, settings, playing);
    return had_any ? LOADER_READY : LOADER_IDLE;
}

static void take_up_changes(Loader *loader, const ConvolveSettings *settings, Supply *supply) {
    const Source *source = &settings->source;
    bool reshapes = has_new_shaping(loader, settings);
    bool is_copying = loader->phase == GATHERING || loader->phase == COPYING;
    bool has_copies = loader->copier.copies.count || is_copying;
    loader->shaping = settings->shaping;
    loader->is_due |= reshapes;
    if (gives_other_samples(source, &loader->origin) ||
        (reshapes && !has_copies && supply->accepted.names.count))
        loader->phase = GATHERING;
    else if (reshapes && has_copies && !is_copying)
        begin_shaping(loader);
    if (!origins_differ(&loader->origin, &source->origin))
        return;
    loader->origin = source->origin;
    if (!gives_other_samples(source, &supply->accepted.origin))
        supply->accepted.origin = source->origin;
}

LoaderState loader_step(Loader *loader, ConvolveSettings *settings, Supply *supply, Playing playing,
                        Text *text) {
    if (!loader_has_work(loader, settings))
        return LOADER_IDLE;
    FloatMode host = float_mode_enter();
    LoaderState state = LOADER_BUSY;
    take_up_changes(loader, settings, supply);
    if (loader->phase == GATHERING && !settings->source.names.count)
        state = unload(loader, settings, supply, playing);
    else if (loader->phase == GATHERING)
        state = gather_step(loader, settings, supply, text);
    else if (loader->phase == COPYING)
        state = copy_step(loader, settings, supply, text);
    else if (loader->phase == SHAPING)
        loader->phase = shaper_step(&loader->shaper) ? SHAPING : WAITING;
    else if (loader->phase == WAITING && playing.is_settled)
        begin_building(loader);
    else if (loader->phase == WAITING)
        state = LOADER_WAITING;
    else if (loader->phase == BUILDING)
        state = build_step(loader, settings, playing, text);
    else if (loader->phase == KEPT_BACK)
        state = hand_over(loader, settings, playing) ? LOADER_IDLE : LOADER_WAITING;
    float_mode_leave(host);
    return state;
}

#include "dsp/rooms/convolve/builder.h"

/* The samples of the array in hand that are to be convolved. */
static void read_onset(void *host, int first, int count, float *to) {
    const Builder *builder = host;
    shaper_read(builder->shaper, builder->array, first, count, to);
    for (int n = 0; builder->response->has_tail && n < count; n++)
        to[n] *= (float)sqrt(
            1 - joint_share(builder->planner.joint, (first + n) / builder->shaper->layout.rate));
}

static float *filter_of(const Builder *builder, int array) {
    return builder->filters + (size_t)array * filter_floats(builder->response->length);
}

static void begin_filter(Builder *builder, int array) {
    builder->array = array;
    builder->build = (FilterBuild){builder->response->fft, filter_of(builder, array), read_onset,
                                   builder, builder->response->length};
}

/* Without an array for each pair, the outputs take the inputs in turn, and further inputs join the
 * outputs in turn. */
static void lay_routes(Builder *builder) {
    const Shaper *shaper = builder->shaper;
    Response *response = builder->response;
    int ins = shaper->layout.ins, outs = shaper_outs(shaper), arrays = shaper->copies->count;
    bool is_matrix = shaper_is_matrix(shaper);
    response->route_count = is_matrix || shaper->layout.ambi ? arrays : max_int(ins, outs);
    for (int i = 0; i < response->route_count; i++)
        response->routes[i] =
            (Route){is_matrix ? i / outs : i % ins, i % outs, filter_of(builder, i % arrays)};
}

static void begin_transform(Builder *builder, bool has_tail) {
    Joint joint = builder->planner.joint;
    double onset = ceil((joint.start + joint.rise) * builder->shaper->layout.rate);
    builder->response->has_tail = has_tail;
    builder->response->length = (int)at_most(has_tail ? onset : HUGE_VAL, builder->shaper->length);
    lay_routes(builder);
    begin_filter(builder, 0);
}

void builder_begin(Builder *builder, const Shaper *shaper, Response *response, float *filters) {
    builder->shaper = shaper;
    builder->response = response;
    builder->filters = filters;
    begin_transform(builder, false);
    builder->is_planning = shaper->shaping.tail_ms != 0;
    if (builder->is_planning)
        planner_begin(&builder->planner, shaper, response,
                      shaper_sample_at(shaper, shaper->shaping.tail_ms));
}

static BuilderState plan_step(Builder *builder, Text *why) {
    if (planner_step(&builder->planner))
        return BUILDER_BUSY;
    bool is_found = planner_found(&builder->planner, why);
    builder->is_planning = false;
    begin_transform(builder, is_found);
    return is_found ? BUILDER_BUSY : BUILDER_FOUND_NO_TAIL;
}

BuilderState builder_step(Builder *builder, Text *why) {
    if (builder->is_planning)
        return plan_step(builder, why);
    if (filter_build_step(&builder->build))
        return BUILDER_BUSY;
    if (builder->array + 1 == builder->shaper->copies->count)
        return BUILDER_DONE;
    begin_filter(builder, builder->array + 1);
    return BUILDER_BUSY;
}

#include "dsp/filters/fitted_decay.h"

#include "dsp/base/numeric.h"
#include "dsp/filters/cascade.h"

/* A line of the mean length is fitted first, and each real one starts from that. Among many
 * lines, neighbours share a fit, so that the work stays within a tick. */
enum { FIRST_ROUNDS = 16, LINE_ROUNDS = 8, MOST_FITS = 16 };
static const double TOLERANCE = 0.004; /* of the decay time: a tenth of a JND */
/* Errors count a third as much where a pass takes 38 dB. */
static const double SOFTNESS = 0.25;
/* No frequency loses less than this share of what the longest band does. */
static const double IN_HAND = 0.6;

typedef struct {
    Wanted wanted;
    double shape[CURVE_POINTS];   /* the loss, over that at 1 kHz */
    double weights[CURVE_POINTS]; /* of a share of the decay time */
    double least_shape;
} Shape;

/* An octave measures longer than its centre, by how much slower its slower side is. The top one is
 * left as it is: the time at its centre says more of it. */
static void aim_as_measured(double logs[OCTAVES]) {
    double below = logs[0];
    for (int b = 0; b + 1 < OCTAVES; b++) {
        double slope = at_least(logs[b] - at_most(below, logs[b + 1]), 0);
        below = logs[b];
        logs[b] += slope * at_most(slope / 2, 0.3);
    }
}

static void find_shape(Shape *shape, const Decay *decay, double rate) {
    double logs[OCTAVES];
    wanted_init(&shape->wanted, SOFTNESS, rate);
    shape->least_shape = 1;
    for (int b = 0; b < OCTAVES; b++)
        logs[b] = log((double)decay->bands[OCTAVE_1K] / decay->bands[b]);
    aim_as_measured(logs);
    double last_step = clamp(logs[OCTAVES - 1] - logs[OCTAVES - 2], 0, 1);
    for (int p = 0; p < shape->wanted.count; p++) {
        double octave = shape->wanted.octave[p];
        shape->shape[p] =
            exp(between_octaves(logs, octave) + last_step * clamp(octave - (OCTAVES - 1), 0, 1));
        shape->least_shape = at_most(shape->least_shape, shape->shape[p]);
        /* The middle octaves count most, as they do for a listener. */
        shape->weights[p] =
            shape->wanted.weight[p] * 1.5 / (1 + square((octave - OCTAVE_1K - 0.5) / 3.5));
    }
}

static void fit(Cascade *cascade, Shape *shape, double loss, int rounds) {
    Wanted *wanted = &shape->wanted;
    for (int p = 0; p < wanted->count; p++) {
        wanted->level[p] = -loss * shape->shape[p];
        wanted->weight[p] =
            shape->weights[p] / (1e-9 - expm1(SOFTNESS * wanted->level[p]) / SOFTNESS);
    }
    cascade_fit(cascade, wanted, rounds, TOLERANCE);
}

static void order_by_loss(int *order, const Loss *losses, int lines) {
    for (int i = 0; i < lines; i++) {
        int at = i;
        for (; at && losses[order[at - 1]].middle > losses[i].middle; at--)
            order[at] = order[at - 1];
        order[at] = i;
    }
}

void fitted_decay_append(Bank *bank, const Decay *decay, const Loss *losses, int lines,
                         double rate) {
    Shape shape;
    double mean = 1e-9;
    for (int i = 0; i < lines; i++)
        mean += losses[i].middle / lines;
    find_shape(&shape, decay, rate);
    Cascade model = cascade_flat(decay->fitted_sections, -mean, rate);
    fit(&model, &shape, mean, FIRST_ROUNDS);
    int first = bank_extend(bank, model.sections);
    int stride = (lines + MOST_FITS - 1) / MOST_FITS, order[MAX_CHANNELS];
    order_by_loss(order, losses, lines);
    for (int from = 0; from < lines; from += stride) {
        int to = min_int(from + stride, lines);
        double middle = losses[order[(from + to) / 2]].middle;
        Cascade fitted = model;
        cascade_deepen(&fitted, middle / mean);
        fit(&fitted, &shape, middle, LINE_ROUNDS);
        for (int k = from; k < to; k++) {
            Cascade own = fitted;
            Loss loss = losses[order[k]];
            if (loss.middle != middle)
                cascade_deepen(&own, loss.middle / at_least(middle, 1e-12));
            double in_hand = at_least(loss.least, IN_HAND * shape.least_shape * loss.middle);
            own.at[0] -= at_least(cascade_ceiling(&own) + in_hand, 0);
            cascade_set(&own, bank, first, order[k]);
        }
    }
}

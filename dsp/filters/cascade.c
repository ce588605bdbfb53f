/* By the method of Levenberg and Marquardt. With u as the square of the frequency over its corner,
 * a pair of poles or zeros has the power (1 - u)^2 + damping^2 u. */
#include "dsp/filters/cascade.h"

#include "dsp/base/cholesky.h"
#include "dsp/base/numeric.h"
#include "dsp/filters/octaves.h"

enum { MAX_UNKNOWNS = 1 + 4 * MAX_CASCADE };
/* Less damping would ring, and could peak between two points. The corners are prewarped: the lowest
 * is 3 Hz at 48 kHz, and the highest 0.47 of the rate. Much damping parts a corner into two, which
 * may lie twice as far out. */
static const double MIN_DAMPING = 0.6, MIN_CORNER = 2e-4, MAX_CORNER = 10;
/* Where the corners start. */
static const double FIRST_HZ = 120, LAST_HZ = 9000, FIRST_DAMPING = 1.5;
/* The restraint on a step, as a share of the mean curvature: at first, and its factors after a step
 * that gains and one that does not. */
static const double RESTRAINT = 0.003, EASING = 0.35, TIGHTENING = 6;

static void add_point(Wanted *wanted, double octave, double weight) {
    wanted->octave[wanted->count] = octave;
    wanted->squared[wanted->count] = square(prewarp(octave_hz(0) * exp2(octave), wanted->rate));
    wanted->weight[wanted->count++] = weight;
}

/* The octaves' centres count most. The points outside them only keep the curve from running away.
 */
void wanted_init(Wanted *wanted, double softness, double rate) {
    double top = log2(0.47 * rate / octave_hz(0));
    *wanted = (Wanted){.softness = softness, .rate = rate};
    add_point(wanted, -2, 0.1);
    add_point(wanted, 0, 0.2);
    for (int half = 2; half < 2 * OCTAVES && half < 2 * top - 0.5; half++)
        add_point(wanted, half / 2.0, half % 2 || half == 2 ? 0.4 : 1);
    add_point(wanted, top, 0.1);
}

double between_octaves(const double values[OCTAVES], double octave) {
    octave = clamp(octave, 0, OCTAVES - 1);
    int below = min_int((int)octave, OCTAVES - 2);
    return values[below] + (octave - below) * (values[below + 1] - values[below]);
}

Cascade cascade_flat(int sections, double level, double rate) {
    Cascade cascade = {sections, {level}};
    double last = at_most(LAST_HZ, 0.3 * rate);
    for (int s = 0; s < sections; s++) {
        double *at = cascade.at + 1 + 4 * s, way = s / (sections - 1.0);
        at[0] = at[2] = log(prewarp(FIRST_HZ * pow(last / FIRST_HZ, way), rate));
        at[1] = at[3] = log(FIRST_DAMPING);
    }
    return cascade;
}

static void keep_in_bounds(Cascade *cascade) {
    for (double *at = cascade->at + 1; at < cascade->at + 1 + 4 * cascade->sections; at += 2) {
        at[0] = clamp(at[0], log(MIN_CORNER), log(MAX_CORNER));
        at[1] = clamp(at[1], log(MIN_DAMPING),
                      at_most(at[0] - log(MIN_CORNER / 2), log(2 * MAX_CORNER) - at[0]));
    }
}

void cascade_deepen(Cascade *cascade, double ratio) {
    cascade->at[0] *= ratio;
    for (int i = 0; i < 2 * cascade->sections; i++) {
        double *zero = cascade->at + 1 + i / 2 * 4 + i % 2, *pole = zero + 2;
        double widening = (ratio - 1) * (*zero - *pole) / 2;
        *zero += widening;
        *pole -= widening;
    }
    keep_in_bounds(cascade);
}

/* What a cascade misses by, and how that changes with each unknown. */
typedef struct {
    double errors[CURVE_POINTS];
    float slopes[MAX_UNKNOWNS][CURVE_POINTS];
} Misses;

static double softened(const Wanted *wanted, double level) {
    return exp(wanted->softness * at_most(level, 10)) / wanted->softness;
}

/* Returns the sum of the squares. `aims` are the softened levels. */
static double find_misses(Misses *misses, const Cascade *cascade, const Wanted *wanted,
                          const double *aims) {
    double power[CURVE_POINTS], cost = 0;
    float scales[CURVE_POINTS] = {0};
    for (int p = 0; p < CURVE_POINTS; p++)
        power[p] = misses->slopes[0][p] = 1;
    for (int i = 1; i < 4 * cascade->sections; i += 2) {
        double over_corner = exp(-2 * cascade->at[i]), damping = exp(2 * cascade->at[i + 1]);
        double sign = i % 4 == 1 ? 1 : -1;
        for (int p = 0; p < CURVE_POINTS; p++) {
            double u = wanted->squared[p] * over_corner, own = square(1 - u) + damping * u;
            double inverse = 1 / own;
            power[p] *= sign > 0 ? own : inverse;
            misses->slopes[i][p] = (float)(sign * inverse * u * (2 - 2 * u - damping));
            misses->slopes[i + 1][p] = (float)(sign * inverse * u * damping);
        }
    }
    for (int p = 0; p < wanted->count; p++) {
        double reached = softened(wanted, cascade->at[0] + log(power[p]) / 2);
        scales[p] = (float)(wanted->weight[p] * wanted->softness * reached);
        misses->errors[p] = wanted->weight[p] * (reached - aims[p]);
        cost += square(misses->errors[p]);
    }
    for (int i = 0; i <= 4 * cascade->sections; i++)
        for (int p = 0; p < CURVE_POINTS; p++)
            misses->slopes[i][p] *= scales[p];
    return cost;
}

static double product_of(const float *a, const float *b) {
    double parts[4] = {0};
    for (int p = 0; p < CURVE_POINTS; p += 4)
        for (int k = 0; k < 4; k++)
            parts[k] += (double)a[p + k] * b[p + k];
    return (parts[0] + parts[1]) + (parts[2] + parts[3]);
}

/* Not inlined, to spare the stack. */
static __attribute__((noinline)) void take_step(Cascade *cascade, const Misses *misses, int points,
                                                double restraint) {
    int size = 1 + 4 * cascade->sections;
    double normal[MAX_UNKNOWNS * MAX_UNKNOWNS], step[MAX_UNKNOWNS], trace = 1e-30, longest = 1;
    for (int i = 0; i < size; i++) {
        for (int k = 0; k <= i; k++)
            normal[i * size + k] = product_of(misses->slopes[i], misses->slopes[k]);
        trace += normal[i * size + i];
        step[i] = 0;
        for (int p = 0; p < points; p++)
            step[i] -= misses->slopes[i][p] * misses->errors[p];
    }
    for (int i = 0; i < size; i++)
        normal[i * size + i] += restraint * trace / size;
    cholesky_factorise(normal, size);
    cholesky_solve(normal, size, step);
    for (int i = 1; i < size; i++)
        longest = at_least(longest, fabs(step[i]));
    for (int i = 0; i < size; i++)
        cascade->at[i] += step[i] / longest;
    keep_in_bounds(cascade);
}

void cascade_fit(Cascade *cascade, const Wanted *wanted, int rounds, double tolerance) {
    Misses misses;
    double aims[CURVE_POINTS], restraint = RESTRAINT;
    for (int p = 0; p < wanted->count; p++)
        aims[p] = softened(wanted, wanted->level[p]);
    double cost = find_misses(&misses, cascade, wanted, aims);
    for (; rounds > 0 && cost > square(tolerance) * wanted->count; rounds--) {
        Cascade tried = *cascade;
        take_step(&tried, &misses, wanted->count, restraint);
        double new_cost = find_misses(&misses, &tried, wanted, aims);
        bool gains = new_cost < cost;
        restraint = at_least(restraint * (gains ? EASING : TIGHTENING), 1e-7);
        if (gains)
            *cascade = tried;
        cost = gains ? new_cost : find_misses(&misses, cascade, wanted, aims);
    }
}

/* Six points to the octave, from under the lowest corner to over the highest. What a peak may have
 * between two is bounded by the curve's bend there. */
double cascade_ceiling(const Cascade *cascade) {
    enum { POINTS = 6 * 26 };
    double squared[POINTS], above[POINTS], below[POINTS], most = 1;
    for (int p = 0; p < POINTS; p++) {
        squared[p] = p ? squared[p - 1] * 1.2599 : square(MIN_CORNER / 32);
        above[p] = below[p] = 1;
    }
    for (int i = 1; i < 4 * cascade->sections; i += 2) {
        double over_corner = exp(-2 * cascade->at[i]), damping = exp(2 * cascade->at[i + 1]);
        double *power = i % 4 == 1 ? above : below;
        for (int p = 0; p < POINTS; p++)
            power[p] *= square(1 - squared[p] * over_corner) + damping * squared[p] * over_corner;
    }
    for (int p = 0; p < POINTS; p++)
        above[p] /= below[p];
    for (int p = 1; p + 1 < POINTS; p++) {
        double bend = 2 * above[p] - above[p - 1] - above[p + 1];
        most = at_least(most, at_least(above[p] + at_least(bend, 0) / 4, above[p + 1]));
    }
    return cascade->at[0] + log(most) / 2;
}

void cascade_set(const Cascade *cascade, Bank *bank, int first, int lane) {
    bank_scale(bank, lane, exp(cascade->at[0]));
    for (int s = 0; s < cascade->sections; s++) {
        const double *at = cascade->at + 1 + 4 * s;
        double zero = exp(at[0]), pole = exp(at[2]), scale = square(pole / zero);
        bank_set(bank, first + s, lane,
                 biquad_bilinear(scale, scale * exp(at[1]) * zero, square(pole), exp(at[3]) * pole,
                                 square(pole)));
    }
}

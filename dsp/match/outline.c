#include "dsp/match/outline.h"

#include "dsp/base/numeric.h"

/* From table A.1 of ISO 3382-1 (see measure/recording.h), which also gives C80 1 dB. Its 5% is for
 * EDT, and serves for T30 too. */
static const double JND_RATIO = 0.05, JND_SECONDS = 0.01;

void grid_span(Grid *grid, double seconds, double predelay_seconds) {
    /* An octave's filter delays it by about this much. */
    static const double LAG = 0.0015, KNEE = 0.03;
    for (int k = 0; k < OUTLINE_POINTS; k++)
        grid->at[k] = (float)(KNEE * (pow(1 + seconds / KNEE, k / (OUTLINE_POINTS - 1.0)) - 1));
    grid->splits[0] = (float)(0.08 + LAG);
    grid->splits[1] = (float)((predelay_seconds < 0.078 ? 0.08 - predelay_seconds : 0.08) + LAG);
    grid->splits[2] = (float)(0.05 + LAG);
}

void outline_parts(float *parts, const Grid *grid, const DecayCurve *curve) {
    double later = 0;
    for (int k = OUTLINE_POINTS - 1; k >= 0; k--) {
        double left = curve->energy * square(db_to_gain(decay_curve_level(curve, grid->at[k])));
        parts[k] = (float)at_least(left - later, 0);
        later = at_least(left, later);
    }
}

/* Least squares through the straight pieces between two levels, as seconds for 60 dB. */
static double decay_time(const Outline *outline, const Grid *grid, double top, double bottom) {
    double span = 1e-12, x = 0, y = 0, xx = 0, xy = 0;
    for (int k = 0; k + 1 < OUTLINE_POINTS && outline->db[k] > bottom; k++) {
        double high = outline->db[k], low = outline->db[k + 1];
        double from = grid->at[k], to = grid->at[k + 1];
        if (low >= top)
            continue;
        if (high > top) {
            from += (to - from) * (high - top) / (high - low);
            high = top;
        }
        if (low < bottom) {
            to -= (to - from) * (bottom - low) / (high - low);
            low = bottom;
        }
        double width = to - from, middle = (from + to) / 2, level = (high + low) / 2;
        span += width;
        x += width * middle;
        y += width * level;
        xx += width * (middle * middle + width * width * (1 / 12.0));
        xy += width * (middle * level + width * (low - high) * (1 / 12.0));
    }
    return at_least(60 * (span * xx - x * x) / at_least(x * y - span * xy, 1e-20), 1e-4);
}

double outline_db(const Outline *outline, const Grid *grid, double seconds) {
    int k = 0;
    for (int step = 64; step; step /= 2)
        k += k + step < OUTLINE_POINTS - 1 && grid->at[k + step] <= seconds ? step : 0;
    double way = (seconds - grid->at[k]) / (grid->at[k + 1] - grid->at[k]);
    return outline->db[k] + way * (outline->db[k + 1] - outline->db[k]);
}

/* From ln m = 2 atanh z, with the last term raised from 1/5 for those left out. Within 0.001 dB.
 * Unlike the library's logarithm, it can be vectorised. */
static float quick_db(float power) {
    union {
        float value;
        int bits;
    } number = {power};
    int exponent = (number.bits >> 23) - 127;
    number.bits -= exponent * (1 << 23);
    float z = (number.value - 1) / (number.value + 1);
    return 3.0103F * (float)exponent + 8.68589F * z * (1 + z * z * (1 / 3.0F + z * z * 0.217F));
}

void outline_draw(Outline *outline, const Grid *grid, const float *parts, double spent_db) {
    float left = parts[OUTLINE_POINTS - 1] + 1e-30F, moment = 0;
    outline->db[OUTLINE_POINTS - 1] = left;
    for (int k = OUTLINE_POINTS - 2; k >= 0; k--) {
        outline->db[k] = left += parts[k];
        moment += parts[k] * (grid->at[k] + grid->at[k + 1]);
    }
    for (int k = 0; k < OUTLINE_POINTS; k++)
        outline->db[k] = quick_db(outline->db[k] / left);
    outline->energy = left;
    outline->centre_time = moment / (2 * left);
    outline->t30 =
        decay_time(outline, grid, at_most(-5 - spent_db, -0.1), at_most(-35 - spent_db, -25));
    outline->edt = decay_time(outline, grid, -0.1, at_most(-10 - spent_db, -5));
    for (int s = 0; s < SPLITS; s++) {
        double late_db = at_most(outline_db(outline, grid, grid->splits[s]), -1e-3);
        outline->clarity_db[s] = quick_db(1 - expf((float)(2 * NEPERS_PER_DB * late_db))) - late_db;
    }
}

Misfit outline_misfit(const Outline *ours, const Outline *room) {
    Misfit misfit = {logf((float)(ours->t30 / room->t30)) / JND_RATIO,
                     logf((float)(ours->edt / room->edt)) / JND_RATIO,
                     (ours->centre_time - room->centre_time) / JND_SECONDS};
    for (int s = 0; s < SPLITS; s++)
        misfit.clarity[s] = ours->clarity_db[s] - room->clarity_db[s];
    int k = 0;
    for (; k < OUTLINE_POINTS && room->db[k] > -20; k++)
        misfit.shape += square(ours->db[k] - room->db[k]);
    misfit.shape /= max_int(k, 1);
    return misfit;
}

double misfit_worst(const Misfit *misfit) {
    return at_least(at_least(fabs(misfit->t30), fabs(misfit->edt)),
                    at_least(fabs(misfit->centre_time), fabs(misfit->clarity[0])));
}

#include "dsp/match/decay_aim.h"

#include "dsp/base/numeric.h"

enum { KNOWN = AIM_ONSET_POINTS + AIM_HEAD_POINTS, HALVINGS = 8 };
/* Of the tail's own time, over what was asked for. Eight halvings narrow that range to 0.8%, a
 * sixth of a JND. */
static const double MIN_RATIO = 0.25, MAX_RATIO = 2;
/* If that whole range moves T30 by less than this factor, the onset alone decides it. */
static const double MIN_SAY = 1.5;

void decay_aim_read(DecayAim *aim, const DecayCurve *curve, Joint joint, double head_seconds) {
    double middle = joint.start + joint.rise / 2;
    for (int k = 0; k <= KNOWN; k++) {
        double at = middle * min_int(k, AIM_ONSET_POINTS) / AIM_ONSET_POINTS +
                    head_seconds * max_int(k - AIM_ONSET_POINTS, 0) / AIM_HEAD_POINTS;
        aim->at[k] = (float)at;
        aim->left[k] = (float)square(db_to_gain(decay_curve_level(curve, at + curve_lag(curve))));
    }
    aim->changes_from = middle;
}

static double t30_with(const DecayAim *aim, double seconds) {
    double rate = 2 * NEPERS_60_DB / seconds, faster = rate - 2 * NEPERS_60_DB / aim->seconds;
    Grid grid = {0};
    float parts[OUTLINE_POINTS];
    for (int k = 0; k < KNOWN; k++) {
        double since = at_least((aim->at[k] + aim->at[k + 1]) / 2 - aim->changes_from, 0);
        grid.at[k] = aim->at[k];
        parts[k] = (float)(at_least(aim->left[k] - aim->left[k + 1], 0) * exp(-faster * since));
    }
    double step = 0.75 * seconds / (OUTLINE_POINTS - KNOWN), kept = exp(-rate * step);
    double left = aim->left[KNOWN] * seconds / aim->seconds *
                  exp(-faster * at_least(aim->at[KNOWN] - aim->changes_from, 0));
    for (int k = KNOWN; k < OUTLINE_POINTS; k++) {
        grid.at[k] = (float)(aim->at[KNOWN] + (k - KNOWN) * step);
        parts[k] = (float)(k + 1 < OUTLINE_POINTS ? left * (1 - kept) : left);
        left *= kept;
    }
    Outline outline;
    outline_draw(&outline, &grid, parts, 0);
    return outline.t30;
}

double decay_aim_solve(const DecayAim *aim, double t30) {
    double low = MIN_RATIO * t30, high = MAX_RATIO * t30, longest = t30_with(aim, high);
    if (!(longest > t30 && longest > MIN_SAY * t30_with(aim, low)))
        return t30;
    for (int i = 0; i < HALVINGS; i++) {
        double middle = sqrt(low * high);
        *(t30_with(aim, middle) < t30 ? &low : &high) = middle;
    }
    return sqrt(low * high);
}

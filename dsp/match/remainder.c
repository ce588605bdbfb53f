#include "dsp/match/remainder.h"

#include "dsp/base/numeric.h"
#include "dsp/match/profile.h"

/* The decay curve goes on for ever in a straight line, but no recording holds what is this faint.
 */
static const double FAINTEST_DB = -200;

double joint_share(Joint joint, double seconds) {
    return clamp((seconds - joint.start) / at_least(joint.rise, 1e-9), 0, 1);
}

double curve_lag(const DecayCurve *curve) {
    return envelope_delay(curve->band) * curve->envelope->order / ENVELOPE_ORDER;
}

/* Under a straight rise, that is the mean of the curve along it. */
double remainder_db(const DecayCurve *curve, Joint joint) {
    enum { POINTS = 8 };
    double left = 1e-300, start = joint.start + curve_lag(curve);
    for (int k = 0; k < POINTS; k++)
        left +=
            square(db_to_gain(decay_curve_level(curve, start + joint.rise * (k + 0.5) / POINTS)));
    return 10 * log10(left / POINTS);
}

double remainder_seconds(const DecayCurve *curve, Joint joint) {
    double db = remainder_db(curve, joint);
    if (decay_curve_time(curve, -5, -25) == 0 || db < FAINTEST_DB)
        return 0;
    double seconds = profile_seconds(curve, db);
    return seconds > 0 ? seconds : -60 * envelope_bin_seconds(curve->envelope) / curve->slope;
}

void remainder_parts(float *parts, const Grid *grid, const DecayCurve *curve, Joint joint) {
    Grid later = *grid;
    for (int k = 0; k < OUTLINE_POINTS; k++)
        later.at[k] += (float)joint.predelay;
    outline_parts(parts, &later, curve);
    for (int k = 0; k + 1 < OUTLINE_POINTS; k++)
        parts[k] *=
            (float)joint_share(joint, (later.at[k] + later.at[k + 1]) / 2 - curve_lag(curve));
}

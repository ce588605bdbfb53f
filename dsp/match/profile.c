#include "dsp/match/profile.h"

#include "dsp/base/numeric.h"
#include "dsp/filters/air.h"
#include "dsp/filters/octaves.h"

static const double USUAL_HUMIDITY = 50;

/* Further down, the top band hears the slower ones through its skirt. */
double profile_seconds(const DecayCurve *curve, double top_db) {
    double seconds = 0;
    for (int fall = curve->band == OCTAVES - 1 ? 25 : 35;
         fall >= (top_db < 0 ? 15 : 25) && seconds == 0; fall -= 10)
        seconds = decay_curve_time(curve, top_db - 5, top_db - fall);
    return seconds;
}

bool profile_fill_gaps(double values[OCTAVES], const double seconds[OCTAVES]) {
    for (int b = 0; b < OCTAVES; b++) {
        int below = b, above = b;
        while (below >= 0 && seconds[below] == 0)
            below--;
        while (above < OCTAVES && seconds[above] == 0)
            above++;
        if (below < 0 && above == OCTAVES)
            return false;
        below = below < 0 ? above : below;
        above = above == OCTAVES ? below : above;
        double way = above > below ? (double)(b - below) / (above - below) : 0;
        values[b] = values[below] + way * (values[above] - values[below]);
    }
    return true;
}

bool profile_fill_times(double seconds[OCTAVES]) {
    double logs[OCTAVES];
    int top = 0;
    for (int b = 0; b < OCTAVES; b++) {
        logs[b] = seconds[b] > 0 ? log(seconds[b]) : 0;
        top = seconds[b] > 0 ? b : top;
    }
    if (!profile_fill_gaps(logs, seconds))
        return false;
    for (int b = 0; b < OCTAVES; b++) {
        double air = air_excess(octave_hz(max_int(b, top)), USUAL_HUMIDITY) -
                     air_excess(octave_hz(top), USUAL_HUMIDITY);
        seconds[b] = 1 / (exp(-logs[b]) + air / (2 * NEPERS_60_DB));
    }
    return true;
}

double profile_distance(const Profile *one, const Profile *other) {
    double total = 0;
    int count = 0;
    for (int b = OCTAVE_1K - 2; b <= OCTAVE_1K + 2; b++) {
        bool are_known = one->seconds[b] > 0 && other->seconds[b] > 0;
        total += are_known ? fabs(log(one->seconds[b] / other->seconds[b])) : 0;
        count += are_known;
    }
    return total / max_int(count, 1);
}

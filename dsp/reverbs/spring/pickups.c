#include "dsp/reverbs/spring/pickups.h"

#include "dsp/base/numeric.h"

static const double FAST_DB = -14;
/* The places lie evenly within these shares of the lines. The fast ones start half way. */
static const double SLOW_SPAN = 0.8, FAST_SPAN = 0.4;
/* Two equal taps would cancel at some frequencies, whatever their signs. */
static const float SECOND_OF_TWO = 0.5F;
enum { FEWEST_PLACES = 4, PROBES = 32 };

/* The least power, at any frequency, of evenly spaced taps that are negative at the bits of
 * `signs`. */
static double deepest_hole(unsigned signs, int count) {
    double least = INFINITY;
    for (int k = 0; k <= PROBES; k++) {
        double c = cos(PI * k / PROBES), s = sin(PI * k / PROBES), real = 0, imaginary = 0;
        for (int i = 0; i < count; i++) {
            double turned = real * c - imaginary * s;
            imaginary = real * s + imaginary * c;
            real = turned + (signs >> i & 1 ? -1 : 1);
        }
        least = at_most(least, square(real) + square(imaginary));
    }
    return least;
}

void spring_pickups_init(SpringPickups *pickups, Arena *arena, int outs) {
    pickups->outs = outs;
    taps_init(&pickups->taps, arena, 2 * MAX_SPRINGS * outs, outs);
    unsigned best = 0;
    double shallowest = 0;
    for (unsigned signs = 0; signs < 1U << outs; signs += 2) {
        double hole = deepest_hole(signs, outs);
        if (hole > shallowest + 1e-6) {
            shallowest = hole;
            best = signs;
        }
    }
    for (int i = 0; i < outs; i++)
        pickups->gains[i] = best >> i & 1 ? -1 : 1;
    if (outs == 2)
        pickups->gains[1] = SECOND_OF_TWO;
}

/* Every spring comes first in some output. A pair of outputs gets a single spring in the middle. */
static int place_of(const SpringPickups *pickups, const Coils *coils, int out, int spring) {
    return coils->count == 1 && pickups->outs == 2 ? 0 : (out + spring) % pickups->outs;
}

void spring_pickups_prepare(SpringPickups *pickups, const SpringPickups *previous,
                            const Coils *coils, Update *update) {
    const Lines *lines = &coils->lines;
    int places = max_int(pickups->outs, FEWEST_PLACES);
    taps_begin(&pickups->taps);
    for (int c = 0; c < pickups->outs; c++) {
        double power = 0;
        for (int s = 0; s < coils->count; s++)
            power += square(pickups->gains[place_of(pickups, coils, c, s)]);
        for (int s = 0; s < coils->count; s++) {
            int place = place_of(pickups, coils, c, s), slow = line_back(s),
                fast = line_fast(coils, s);
            int slow_step = (int)(SLOW_SPAN * lines->lengths.whole[slow] / places);
            int fast_step = (int)(FAST_SPAN * lines->lengths.whole[fast] / places);
            double gain = pickups->gains[place] / sqrt(power);
            taps_add(&pickups->taps, &lines->rings[slow], place * slow_step,
                     -gain * coils->slow_out[s]);
            taps_add(&pickups->taps, &lines->rings[fast],
                     lines->lengths.whole[fast] / 2 + place * fast_step,
                     gain * db_to_gain(FAST_DB));
        }
        taps_end_sum(&pickups->taps);
    }
    taps_finish(&pickups->taps, &previous->taps, update);
}

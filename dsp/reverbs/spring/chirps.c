#include "dsp/reverbs/spring/chirps.h"

#include "dsp/base/numeric.h"

/* The published chirp is that of 100 first-order allpasses with this coefficient, stretched so that
 * their delay peaks at 4150 Hz. It fits a measured spring of 43.3 ms, with its transition at 4300
 * Hz. Two of them make one turn of phase under that peak. */
static const double COEFFICIENT = 0.51, TOP = 4150.0 / 4300;
static const double PUBLISHED_TURNS = 50 / (4300 * 0.0433); /* for a hertz and a second */

/* Our own follows that spring more closely, with fewer turns. At the share x of the transition, a
 * round trip is longer by SQUARE x^2 + FOURTH x^4. With no delay at all in the bass, the sections
 * there would be too wide to follow that. */
static const double SQUARE = 0.38, FOURTH = 0.5, PEDESTAL = 0.03;

/* The fast chirp lies between these multiples of the transition. */
static const double FAST_FROM = 0.95, FAST_TO = 1.9;
enum { NEWTON_STEPS = 12 };

static double published_law(double share) {
    double angle = PI / 2 * share;
    return atan2((1 + COEFFICIENT) * sin(angle), (1 - COEFFICIENT) * cos(angle)) / (PI / 2);
}

static double lengthening(double x) { return x * x * (SQUARE + FOURTH * x * x); }
static double own_turns(double x) {
    return x * (PEDESTAL + x * x * (SQUARE / 3 + FOURTH / 5 * x * x));
}

static double own_law(double share) {
    double x = TOP, wanted = share * own_turns(TOP), miss = 1;
    for (int i = 0; i < NEWTON_STEPS && miss > 1e-9; i++) {
        miss = own_turns(x) - wanted;
        x -= miss / (PEDESTAL + lengthening(x));
    }
    return x / TOP;
}

Chirp slow_chirp(Design design, double round_trip_seconds, double transition_hz, int way) {
    bool published = design == DESIGN_PUBLISHED;
    double turns =
        (published ? PUBLISHED_TURNS : own_turns(TOP)) * transition_hz * round_trip_seconds;
    return (Chirp){published ? published_law : own_law, TOP * transition_hz,
                   (int)clamp(round(turns), 2, 2 * MAX_SLOW_SECTIONS), way, 2};
}

/* For a delay that falls in a straight line. */
static double fast_law(double share) { return 1 - (1 - FAST_FROM / FAST_TO) * sqrt(1 - share); }

Chirp fast_chirp(double transition_hz) {
    return (Chirp){fast_law, FAST_TO * transition_hz, FAST_SECTIONS, 0, 1};
}

double slowness(double hz, double transition_hz) {
    return hz < transition_hz ? 1 + lengthening(hz / transition_hz) : 1;
}

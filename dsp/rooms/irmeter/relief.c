#include "dsp/rooms/irmeter/relief.h"

#include "dsp/base/numeric.h"
#include "dsp/measure/thirds.h"
#include "dsp/rooms/irmeter/plots.h"

static void begin_third(Relief *relief, int third) {
    *relief = (Relief){relief->analysis, relief->plot, third};
}

void relief_begin(Relief *relief, Analysis *analysis, const Plot *plot) {
    *relief = (Relief){analysis, plot};
    begin_third(relief, 0);
}

static void filter_on(Relief *relief) {
    Analysis *analysis = relief->analysis;
    if (!relief->at)
        thirds_begin(analysis_envelope_for(analysis, relief->filtered), relief->third,
                     analysis->response.recordings->rate);
    if (analysis_filter_on(analysis, relief->filtered, &relief->at, NULL)) {
        relief->filtered++;
        relief->at = 0;
    }
}

/* The plain integral, noise and all: a narrow band is too ragged to show where its noise starts.
 * True at the end of the band. */
static bool plot_band_on(Relief *relief) {
    const Plot *to = relief->plot;
    int points = to->points / THIRDS, first = (3 * relief->octave + relief->third) * points;
    const Envelope *envelope = &relief->analysis->envelope;
    DecayCurve band = {envelope, relief->octave, .end = envelope->bins,
                       .energy = envelope_total(envelope, relief->octave, envelope->bins)};
    double share_db = 10 * log10(band.energy / relief->analysis->curves[ALL_OCTAVES].energy);
    for (int end = min_int(relief->at + PLOT_POINTS_A_STEP, points); relief->at < end;
         relief->at++) {
        double level = share_db + analysis_level_at(relief->analysis, &band, relief->at, points);
        to->write(to->host, first + relief->at, (float)clamp(level, PLOT_FLOOR_DB, 0));
    }
    return relief->at == points;
}

static void pad(const Plot *to) {
    for (int point = to->points / THIRDS * THIRDS; point < to->points; point++)
        to->write(to->host, point, PLOT_FLOOR_DB);
}

bool relief_step(Relief *relief) {
    if (relief->octave == OCTAVES && relief->third == 2) {
        pad(relief->plot);
        return false;
    }
    if (relief->octave == OCTAVES) {
        begin_third(relief, relief->third + 1);
    } else if (relief->filtered < relief->analysis->response.channels) {
        filter_on(relief);
    } else if (plot_band_on(relief)) {
        relief->octave++;
        relief->at = 0;
    }
    return true;
}

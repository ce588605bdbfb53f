#include "dsp/measure/measures.h"

#include "dsp/base/numeric.h"

static double ratio_db(double early, double late) {
    double least = 1e-12 * (early + late) + 1e-300;
    return 10 * log10(at_least(early, least) / at_least(late, least));
}

static double share_after(const DecayCurve *curve, double seconds) {
    return square(db_to_gain(decay_curve_level(curve, seconds)));
}

static double clarity_db(const DecayCurve *curve, double seconds) {
    double late = share_after(curve, seconds);
    return ratio_db(1 - late, late);
}

void measures_read_octave(Measures *measures, const DecayCurve *curve) {
    int octave = curve->band;
    bool heard = curve->energy > 0;
    double delay = envelope_delay(octave);
    measures->t30[octave] = decay_curve_time(curve, -5, -35);
    measures->t20[octave] = decay_curve_time(curve, -5, -25);
    measures->edt[octave] = decay_curve_time(curve, 0, -10);
    measures->c50_db[octave] = heard ? clarity_db(curve, 0.05 + delay) : 0;
    measures->c80_db[octave] = heard ? clarity_db(curve, 0.08 + delay) : 0;
    measures->centre_ms[octave] = heard ? 1000 * at_least(decay_curve_centre(curve) - delay, 0) : 0;
}

void measures_read_whole(Measures *measures, const DecayCurve *curve, const DirectRatio *ratio) {
    measures->clarity_db = clarity_db(curve, 0.08);
    measures->direct_db = ratio_db(ratio->direct, ratio->rest);
}

static void send(const Sink *sink, const char *name, const double *values, int count,
                 double parts) {
    Word words[OCTAVES];
    for (int i = 0; i < count; i++)
        words[i] = word_number(round(parts * values[i]) / parts);
    sink->message(sink->host, name, (Words){words, count});
}

void measures_send(const Measures *measures, const Sink *sink) {
    send(sink, "t30", measures->t30, OCTAVES, 1000);
    send(sink, "t20", measures->t20, OCTAVES, 1000);
    send(sink, "edt", measures->edt, OCTAVES, 1000);
    send(sink, "mixing", &measures->mixing_ms, 1, 1);
    send(sink, "c80", &measures->clarity_db, 1, 100);
    send(sink, "c50s", measures->c50_db, OCTAVES, 100);
    send(sink, "c80s", measures->c80_db, OCTAVES, 100);
    send(sink, "ts", measures->centre_ms, OCTAVES, 10);
    send(sink, "direct", &measures->direct_db, 1, 100);
    if (!measures->is_of_pair)
        return;
    send(sink, "iacc-early", measures->iacc[IACC_EARLY], OCTAVES, 1000);
    send(sink, "iacc-late", measures->iacc[IACC_LATE], OCTAVES, 1000);
}

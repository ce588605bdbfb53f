#include "dsp/match/correction.h"

#include "dsp/base/numeric.h"
#include "dsp/match/tuning.h"

/* No octave lies further under the loudest, which a few filters could not follow. */
static const double RANGE_DB = 70;
static const double MAX_COHERENCE = 0.98;
/* From ISO 3382-1. That of a level is 1 dB, and that of a time 5%, or a twentieth of a neper. */
static const double JND_COHERENCE = 0.075;

static bool is_judged(int band) { return band >= FIRST_JUDGED && band <= LAST_JUDGED; }

static void keep_in_range(PairDesign *design) {
    for (int s = 0; s < SIDES; s++) {
        double loudest = -HUGE_VAL;
        for (int b = 0; b < OCTAVES; b++)
            loudest = at_least(loudest, design->db[s][b]);
        for (int b = 0; b < OCTAVES; b++)
            design->db[s][b] =
                (float)clamp(at_least(design->db[s][b], loudest - RANGE_DB), -400, 300);
    }
}

PairDesign design_like(const PairProfile *room, const PairDesign *design,
                       const PairProfile *heard) {
    PairDesign own;
    for (int b = 0; b < OCTAVES; b++) {
        for (int s = 0; s < SIDES; s++)
            own.db[s][b] = (float)(room->sides[s].db[b] + design->db[0][b] - heard->sides[0].db[b]);
        own.coherence[b] = (float)room->coherence[b];
    }
    keep_in_range(&own);
    return own;
}

/* The ratio of the mid to the side, in nepers. */
static double mid_over_side(double coherence) {
    return atanh(clamp(coherence, -MAX_COHERENCE, MAX_COHERENCE));
}

double correct_pair(PairDesign *design, const PairProfile *room, const PairProfile *ours,
                    const bool counts[SIDES], double step) {
    double cost = 0;
    for (int b = 0; b < OCTAVES; b++) {
        for (int s = 0; s < SIDES; s++) {
            double db = room->sides[s].db[b] - ours->sides[s].db[b];
            design->db[s][b] += (float)(step * db);
            cost += counts[s] && is_judged(b) ? square(db) : 0;
        }
        if (!room->windows[b])
            continue;
        double off = mid_over_side(room->coherence[b]) - mid_over_side(ours->coherence[b]);
        design->coherence[b] = (float)tanh(mid_over_side(design->coherence[b]) + step * off);
        cost += is_judged(b) * square((room->coherence[b] - ours->coherence[b]) / JND_COHERENCE);
    }
    keep_in_range(design);
    return cost;
}

/* The bass is measured least well, so it may stray least from the room's time. */
static void set_decay(MatchSettings *settings, const Study *study, int band, double seconds) {
    double wanted = study->seconds[band],
           slack = band < FIRST_JUDGED ? MATCH_TUNING.bass_slack : MATCH_TUNING.decay_slack;
    settings->seconds[band] = clamp(seconds, wanted / slack, wanted * slack);
}

static bool is_fitted(const EarlyFit *fit, int band) {
    return band >= FIRST_FITTED && band < FIRST_FITTED + FITTED &&
           fit_knows(&fit->octaves[band - FIRST_FITTED]);
}

double correct_decay(MatchSettings *settings, const Study *study, const PairProfile *ours,
                     const EarlyFit *fit, bool all) {
    double cost = 0;
    for (int b = 0; b < OCTAVES; b++) {
        double off = 0, sides = 0;
        for (int s = 0; s < SIDES; s++) {
            bool counts = fit->is_judged[s] && ours->sides[s].seconds[b] > 0;
            off += counts ? log(study->seconds[b] / ours->sides[s].seconds[b]) : 0;
            sides += counts;
        }
        off /= at_least(sides, 1);
        if (all || !is_fitted(fit, b))
            set_decay(settings, study, b,
                      settings->seconds[b] * exp(MATCH_TUNING.decay_step * off));
        if (is_judged(b) && !is_fitted(fit, b))
            cost += MATCH_TUNING.weight_t30 * square(20 * off);
    }
    return cost;
}

void correct_by_slopes(MatchSettings *settings, const Study *study, const EarlyFit *fit) {
    for (int b = FIRST_FITTED; b < FIRST_FITTED + FITTED; b++) {
        double faster = fit->octaves[b - FIRST_FITTED].faster / (2 * NEPERS_60_DB);
        set_decay(settings, study, b,
                  1 / (1 / settings->seconds[b] + MATCH_TUNING.decay_step * faster));
    }
}

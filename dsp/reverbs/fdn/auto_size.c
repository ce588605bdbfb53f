#include "dsp/reverbs/fdn/auto_size.h"

#include "dsp/delays/staggered.h"

double fdn_staggered_ms(int lines) {
    return at_most(2000 * STILL_LENGTHS_A_DECAY,
                   FDN_LONGEST_MS / staggered_share(lines - 1, lines));
}

Size fdn_size(const void *wanted) {
    const FdnSettings *settings = wanted;
    Size size = reverb_size(wanted);
    if (!settings->size_is_auto)
        return size;
    double total = 1e-3;
    size.seconds = 1e-3;
    for (int i = 0; i < settings->line_count; i++) {
        total += settings->delays_ms[i] / 1000.0;
        size.seconds = at_least(size.seconds, settings->delays_ms[i] / 1000.0);
    }
    /* A few lines would lie further apart than a burst can fill. */
    size.value = at_most(staggered_size(settings->reverb.decay.seconds, total),
                         LONGEST_BURST_MS / 1000.0 * (settings->line_count - 0.5) / size.seconds);
    size.is_auto = true;
    return size;
}

/* A room that rings longer is as much harder as it is larger. Its reflections keep their level
 * beside the tail's, which is spread over a longer time. */
EarlyScale early_scale(const FdnSettings *settings, const Update *update) {
    double size = update->size.value;
    return settings->size_is_auto ? (EarlyScale){sqrt(size) / 2, 1 / sqrt(sqrt(size))}
                                  : (EarlyScale){size, 1};
}

/* Past the longest layout, the modes are too few to be left still. The sound then goes round so
 * often that it is enough to turn the lines that the first outputs listen to. */
Spinning spinning_of(const FdnSettings *settings, const Update *update) {
    static const double AUTO_HZ = 0.2;
    enum { AUTO_LINES = 4 };
    if (settings->size_is_auto && settings->spin_hz == 0 &&
        settings->reverb.decay.seconds > LONGEST_STILL_DECAY)
        return (Spinning){min_int(settings->line_count, AUTO_LINES), update->frozen ? 0 : AUTO_HZ};
    return (Spinning){settings->line_count, settings->spin_hz};
}

/* Longer lines are heard with more gain, for their greater loss. So a step to those lifts a tail
 * that rings out, and if the gain came earlier it would dip one that is being fed. Half comes
 * earlier. */
LoopGains ease_next_step(LoopGains gains, int lines, const Update *update) {
    double growth = update->room / update->size.value, kept = 1 / (square(gains.out) * lines);
    if (growth <= 1 || update->frozen || gains.out == 1)
        return gains;
    double lift = at_most(pow(kept, (1 - growth) / 4), 2);
    return (LoopGains){gains.in / lift, gains.out * lift};
}

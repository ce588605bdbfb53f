/* The numbers that steer a match and follow from no theory. tools/search/match_tuning.py tries
 * others in their place. A change alters the sound of every
 * match and of convolve~'s `tail`. */
#pragma once

typedef struct {
    /* What a squared JND costs in each octave. ISO 3382-1 rates a room by 500 Hz and 1 kHz, which
     * have 1. These must stay under that. */
    double weight_125, weight_250, weight_2k, weight_4k;
    /* Beside EDT, C80 and centre time, which have 1. */
    double weight_c50, weight_shape;
    double weight_t30; /* in every octave, on top of the octave's own */
    double hidden_t30; /* the share of a misfit that counts where noise hides T30 */

    /* The share of an error that is corrected after a trial. */
    double level_step, decay_step;
    /* The factor by which `bands` may differ from the room's times; under 125 Hz. */
    double decay_slack, bass_slack;

    /* The first guess. */
    double bridge_db;      /* how far the room has decayed where the taps end */
    double bridge_stretch; /* the tail's start, over the time for which the room swells */
    double tap_spacing;    /* the power of their number with which the taps' times grow */
    double shaped_db;      /* how far the room has decayed where the bursts are left as they are */
    double late_share; /* of the room's energy that dull taps may bring, beyond what is lacking */

    /* The random changes. */
    double changes;               /* after a trial, times that trial's number */
    double slope_step, max_slope; /* in shares of the room's decay rate */
    double near_move, far_move;   /* of a tap, in samples at FIT_RATE */
    double gain_step;             /* in shares of its own gain, and of the taps' RMS gain */
} MatchTuning;

extern const MatchTuning MATCH_TUNING;

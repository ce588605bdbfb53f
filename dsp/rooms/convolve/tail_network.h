/* One network of a tail:
 *
 *   in - predelay - offset filter - fdn~'s network - out
 *
 * The effect around convolve~ decides when it changes and how it is frozen. It rests by itself,
 * since its input may be silent while the other network's plays. */
#pragma once

#include "dsp/effect/changeover.h"
#include "dsp/effect/input.h"
#include "dsp/effect/silence.h"
#include "dsp/reverbs/fdn/fdn.h"

typedef struct {
    InputStage predelay;
    DcBlocker dc_blocker; /* here it has one signal to filter, and not one for each output */
    Changeover changeover;
    Fade fade;
    Silence silence;
    FdnSettings settings; /* for its owner to set, before a start or a change */
    float gain;           /* of its input; likewise */
    Update update;        /* the last one, which says how it is frozen */
    Row *part;            /* of a block that has to be cut short */
    int outs, longest_block;
    bool is_awake, has_sounded; /* the second in this tick */
} TailNetwork;

void tail_network_init(TailNetwork *network, Arena *arena, const Layout *layout,
                       double most_predelay_ms);
/* Takes up its settings in the way that the effect's update says: from silence, at once, or in the
 * fade that begins with the next block. */
void tail_network_prepare(TailNetwork *network, const Update *update);
void tail_network_run(TailNetwork *network, const Block *block, const float *in, Row *out);

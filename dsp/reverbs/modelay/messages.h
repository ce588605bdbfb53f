/* What modelay~'s messages leave to their host, which has a clock and a console. */
#pragma once

#include "dsp/control/table.h"

/* Call once, after the creation arguments: without `-max`, it makes room for the delay in them. */
void modelay_choose_max(Controls *controls);
/* Call after each message. A timed move or a morph sets several tempos at once, and only the last
 * of them is to count towards the mean of a stream. */
void modelay_log_tempo(Controls *controls);
/* Whether `tap` has come since this was last asked. */
bool modelay_take_tap(Controls *controls);
/* Whether the delay that was asked for is cut to `-max`. If so, `note` says that. */
bool modelay_is_cut(const Controls *controls, Text *note);

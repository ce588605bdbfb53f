/* Gets what irmeter's first request works on, a file or arrays, and makes the meter's job of it. */
#pragma once

#include "dsp/rooms/irmeter/irmeter.h"

/* Once a turn: whether there is a file or there are arrays yet. If there never will be, `why` says
 * so. */
bool intake_has_source(Irmeter *irmeter, Text *why);
/* Then finds the arrays for this turn, and gives the meter its job if it is new. */
Fault intake_arrays(Irmeter *irmeter);
/* The file that the request reads, or NULL if it reads none. */
const OpenFile *intake_file(const Irmeter *irmeter);

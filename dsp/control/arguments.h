/* Creation arguments: an optional first argument, the flags that fix the layout, and any message as
 * a flag. */
#pragma once

#include "dsp/control/table.h"

/* Each bad argument gives one error and is passed over. The layout's rate is left for the host. */
void controls_create(Controls *controls, const ObjectType *type, Words arguments, const Sink *sink);

/* The effect for these controls, with that many channels connected. */
EffectDesign controls_design(const Controls *controls, int channels, double rate);

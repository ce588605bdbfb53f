/* The reverbs, and the delay. The one binary and the unit tests go by this list. */
#pragma once

#include "dsp/control/table.h"

/* clang-format off */
#define EACH_REVERB(with) \
    with(fdn, FDN_OBJECT) \
    with(plate, PLATE_OBJECT) \
    with(nestap, NESTAP_OBJECT) \
    with(quadverb, QUADVERB_OBJECT) \
    with(spring, SPRING_OBJECT) \
    with(modelay, MODELAY_OBJECT)
/* clang-format on */

#define DECLARE_REVERB(name, type) extern const ObjectType type;
EACH_REVERB(DECLARE_REVERB)

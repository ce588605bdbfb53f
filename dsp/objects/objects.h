/* The signal objects. */
#pragma once

#include "dsp/control/table.h"

extern const ObjectType FDN_OBJECT, PLATE_OBJECT, NESTAP_OBJECT, MODELAY_OBJECT, QUADVERB_OBJECT,
    CONVOLVE_OBJECT, BINAURAL_OBJECT;

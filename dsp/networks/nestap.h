/* Gardner's nested allpass rooms (1992), as an engine for any chain:
 *
 *   in - low-pass - diffuser -(+)- chain -+-+------------ first output
 *                              +-- loop --+ +- allpasses - each other output
 *
 * There are two engines. A chain with other lines than the last starts in the idle one, while the
 * old tail dies away in the other. */
#pragma once

#include "dsp/networks/network.h"
#include "dsp/parts/chain.h"

typedef enum { NESTAP_OWN, NESTAP_PUBLISHED } NestapStructure;

enum { NESTAP_MOST_CHANNELS = 16 };

typedef struct {
    Settings common;
    Chain chain;
    float input_cut_hz;
    float loop_band_hz[2]; /* centre and width */
} NestapSettings;

extern const Network NESTAP_NETWORK;

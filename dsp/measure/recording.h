/* A recorded response, wherever its host keeps it. */
#pragma once

typedef struct {
    void *host;
    void (*read)(void *host, int first, int count, float *to);
    int length;
    double rate;
} Recording;

enum { MAX_RECORDED_CHANNELS = 64 };

enum { MIN_RECORDING_RATE = 4000, MAX_RECORDING_RATE = 768000 };

/* A response starts where it first comes within 20 dB of its peak: ISO 3382-1:2009, "Acoustics:
 * Measurement of room acoustic parameters. Part 1: Performance spaces", annex A. */
enum { PEAK_OVER_ONSET = 10 };
/* The direct sound lasts this long to each side of its peak, as in J. Eaton, N. D. Gaubitch, A. H.
 * Moore and P. A. Naylor, "Estimation of room acoustic parameters: the ACE challenge", IEEE/ACM
 * Trans. Audio, Speech, and Language Processing 24(10), 2016. */
static const double DIRECT_SOUND_MS = 2.5;

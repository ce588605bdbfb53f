/* What a deconvolution found out about its recording, and the messages that say it. */
#pragma once

#include "dsp/control/words.h"
#include "dsp/measure/arrivals.h"

typedef struct {
    double latency_ms;
    double peak_db;  /* of the recording, against full scale */
    double range_db; /* of the response's loudest 10 ms over its noise */
    /* The two signs of a dropout. */
    double splice_seconds; /* into the recording; 0 if it has none */
    Slip slip;
    int dropout_in; /* which of several recordings has those, from 1; 0 if there is only one */
} Findings;

/* For several recordings: the earliest latency, the highest peak, the least range, and the first
 * dropout. */
Findings findings_join(Findings earlier, Findings next);

/* A dropout also gets a line to print. It is no error, since the response is still written. */
void findings_send(Findings findings, const Sink *sink);

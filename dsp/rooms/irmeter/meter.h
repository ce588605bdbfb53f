/* Does one job at a time, in steps of some microseconds, so that a host can spread the work between
 * blocks of audio. */
#pragma once

#include "dsp/control/words.h"
#include "dsp/rooms/irmeter/job.h"

enum { METER_MAX_WORDS = 960 }; /* in a message that it sends */

typedef struct Meter Meter;

typedef enum { METER_BUSY, METER_DONE, METER_FAILED } MeterState;

/* The only call that allocates. NULL if there is not enough memory. */
Meter *meter_create(void);
void meter_destroy(Meter *meter);

/* With `same_recording`, what the last job measured is used again. */
void meter_begin(Meter *meter, const Job *job, bool same_recording);
MeterState meter_step(Meter *meter);
Fault meter_fault(const Meter *meter);
/* When done: the measures or what a deconvolution found, and for a match the messages for fdn~. If
 * that is poor, `settings` also gets the reason to print. So does `measures` for a dropout. */
void meter_send(const Meter *meter, const Sink *measures, const Sink *settings);
/* Every name that irmeter sends, ending with NULL. */
extern const char *const METER_NAMES[];

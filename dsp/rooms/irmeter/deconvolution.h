/* Finds a response from a sweep and its recording, in steps of some microseconds: it divides their
 * spectra, finds the direct sound in the result, looks for dropouts, and writes the response.
 *
 * Several channels are all examined before any is written, since they share the earliest start.
 * There is room for only one division, so all but the last are divided twice. */
#pragma once

#include "dsp/base/arena.h"
#include "dsp/rooms/irmeter/findings.h"
#include "dsp/rooms/irmeter/job.h"

typedef struct Deconvolution Deconvolution;

/* NULL if the arena fails. */
Deconvolution *deconvolution_create(Arena *arena);
/* The job must last until the end. Nothing is written to its plots if there is a fault. */
void deconvolution_begin(Deconvolution *work, const Job *job);
/* False once there is nothing left to do. */
bool deconvolution_step(Deconvolution *work);
Fault deconvolution_fault(const Deconvolution *work);
Findings deconvolution_findings(const Deconvolution *work);

/* Second-order filters, designed in double precision by the bilinear transform. */
#pragma once

/* (b0 + b1 / z + b2 / z^2) / (1 + a1 / z + a2 / z^2) */
typedef struct {
    double b0, b1, b2, a1, a2;
} Biquad;

/* A frequency as the bilinear transform sees it, tan(pi hz / rate), kept below half the rate. The
 * designs here take their frequencies in this form. */
double prewarp(double hz, double rate);

/* The analogue (n2 s^2 + n1 s + n0) / (s^2 + d1 s + d0). */
Biquad biquad_bilinear(double n2, double n1, double n0, double d1, double d0);
/* Butterworth. */
Biquad biquad_lowpass(double corner);
Biquad biquad_highpass(double corner);
/* One section of a low-pass that has no ripple, and from `stop` on is `db` down. */
Biquad biquad_inverse_chebyshev(double stop, double db, int section, int sections);
/* Butterworth. The width in hertz is prewarped on its own, as in Csound's butterbp. */
Biquad biquad_bandpass(double centre, double width);
/* y = (1 - pole) x + pole y' */
Biquad biquad_one_pole(double pole);
/* The one-pole low-pass with that power gain at `hz`. */
Biquad biquad_one_pole_through(double power, double hz, double rate);
/* Its power gain is 1 / (1 + k reach), where k = pole / (1 - pole)^2 and reach = 4 sin^2(w / 2). */
double one_pole_reach(double hz, double rate);
double one_pole_power(double pole, double hz, double rate);
Biquad biquad_first_order_highpass(double corner);
/* One section of a low shelf, with its zeros `spread` times above the centre and its poles as far
 * below. Its gain is 1 in the treble, and spread^4 at 0 Hz. */
Biquad biquad_low_shelf(double centre, double spread, double damping);

#include "dsp/filters/biquad.h"

#include "dsp/base/numeric.h"

double prewarp(double hz, double rate) { return tan(PI * clamp(hz / rate, 1e-5, 0.47)); }

Biquad biquad_bilinear(double n2, double n1, double n0, double d1, double d0) {
    double scale = 1 / (1 + d1 + d0);
    return (Biquad){(n2 + n1 + n0) * scale, 2 * (n0 - n2) * scale, (n2 - n1 + n0) * scale,
                    2 * (d0 - 1) * scale, (1 - d1 + d0) * scale};
}

Biquad biquad_lowpass(double corner) {
    return biquad_bilinear(0, 0, square(corner), sqrt(2) * corner, square(corner));
}

/* Its poles and zeros are the reciprocals of those of Chebyshev's first kind. */
Biquad biquad_inverse_chebyshev(double stop, double db, int section, int sections) {
    double spread = asinh(db_to_gain(db)) / (2 * sections);
    double angle = PI * (2 * section + 1) / (4 * sections);
    double real = sinh(spread) * sin(angle),
           power = square(real) + square(cosh(spread) * cos(angle));
    double d0 = square(stop) / power;
    return biquad_bilinear(square(cos(angle)) / power, 0, d0, 2 * stop * real / power, d0);
}

Biquad biquad_highpass(double corner) {
    return biquad_bilinear(1, 0, 0, sqrt(2) * corner, square(corner));
}

Biquad biquad_bandpass(double centre, double width) {
    width *= 1 + square(centre);
    return biquad_bilinear(0, width, 0, width, square(centre));
}

Biquad biquad_one_pole(double pole) { return (Biquad){.b0 = 1 - pole, .a1 = -pole}; }

double one_pole_reach(double hz, double rate) {
    return 4 * square(sin(PI * at_most(hz / rate, 0.5)));
}

double one_pole_power(double pole, double hz, double rate) {
    return 1 / (1 + one_pole_reach(hz, rate) * pole / square(1 - pole));
}

Biquad biquad_one_pole_through(double power, double hz, double rate) {
    double k = (1 / power - 1) / one_pole_reach(hz, rate);
    return biquad_one_pole(2 * k / (2 * k + 1 + sqrt(4 * k + 1)));
}

Biquad biquad_first_order_highpass(double corner) {
    return (Biquad){
        .b0 = 1 / (1 + corner), .b1 = -1 / (1 + corner), .a1 = (corner - 1) / (1 + corner)};
}

Biquad biquad_low_shelf(double centre, double spread, double damping) {
    double zero = centre * spread, pole = centre / spread;
    return biquad_bilinear(1, damping * zero, square(zero), damping * pole, square(pole));
}

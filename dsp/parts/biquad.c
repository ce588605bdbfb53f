#include "dsp/parts/biquad.h"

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

Biquad biquad_highpass(double corner) {
    return biquad_bilinear(1, 0, 0, sqrt(2) * corner, square(corner));
}

#include "dsp/space/ambisonics.h"

#include "dsp/base/numeric.h"

int ambi_order_of(int channel) { return (int)sqrtf((float)channel); }

double ambi_diffuse_gain(int channel) { return 1 / sqrt(2 * ambi_order_of(channel) + 1); }

Direction direction_of(float azimuth, float elevation) {
    const float radians = (float)(PI / 180), level = cosf(radians * elevation);
    return (Direction){level * cosf(radians * azimuth), -level * sinf(radians * azimuth),
                       sinf(radians * elevation)};
}

/* Schmidt's semi-normalised Legendre functions, without their factor cos^m of the elevation, follow
 *     P(l, m) = ((2 l - 1) z P(l - 1, m) - sqrt((l - 1)^2 - m^2) P(l - 2, m)) / sqrt(l^2 - m^2) */
void harmonics_init(Harmonics *harmonics, int order) {
    harmonics->order = order;
    for (int m = 0; m <= order; m++) {
        harmonics->first[m] = m < 2 ? 1 : harmonics->first[m - 1] * (float)sqrt(1 - 0.5 / m);
        for (int l = m + 1; l <= order; l++) {
            double divisor = sqrt(l * l - m * m);
            harmonics->last[m][l] = (float)((2 * l - 1) / divisor);
            harmonics->before_last[m][l] = (float)(sqrt((l - 1) * (l - 1) - m * m) / divisor);
        }
    }
}

/* That factor, times the cosine and the sine of m azimuths, is (x + i y)^m. */
void harmonics_at(const Harmonics *harmonics, Direction from, float *gains) {
    float cosine = 1, sine = 0;
    for (int m = 0; m <= harmonics->order; m++) {
        float legendre = harmonics->first[m], before = 0;
        for (int l = m; l <= harmonics->order; l++) {
            if (l > m) {
                float next = harmonics->last[m][l] * from.z * legendre -
                             harmonics->before_last[m][l] * before;
                before = legendre;
                legendre = next;
            }
            gains[l * l + l - m] = legendre * sine;
            gains[l * l + l + m] = legendre * cosine;
        }
        float turned = cosine * from.x - sine * from.y;
        sine = sine * from.x + cosine * from.y;
        cosine = turned;
    }
}

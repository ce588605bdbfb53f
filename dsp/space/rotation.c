#include "dsp/space/rotation.h"

#include "dsp/base/numeric.h"
#include "dsp/base/row.h"

#include <string.h>

static Direction between(Direction a, Direction b, float degrees) {
    float c = cosf(degrees * (float)(PI / 180)), s = sinf(degrees * (float)(PI / 180));
    return (Direction){c * a.x + s * b.x, c * a.y + s * b.y, c * a.z + s * b.z};
}

Pose pose_of(float azimuth, float elevation, float roll) {
    Direction left = direction_of(azimuth - 90, 0), up = direction_of(azimuth, elevation + 90);
    return (Pose){direction_of(azimuth, elevation), between(left, up, roll),
                  between(up, left, -roll)};
}

void rotation_init(Rotation *rotation, Arena *arena, int order) {
    harmonics_init(&rotation->harmonics, order);
    int count = rotation->probe_count = 4 * order + 4;
    for (int p = 0; p < count; p++)
        rotation->probes[p] = (FitPoint){spiral_direction(p, count), 1};
    for (int l = 0; l <= order; l++)
        rotation->fits[l] = sphere_fit(arena, rotation->probes, count, l * l, 2 * l + 1, 0);
}

void rotation_matrix(const Rotation *rotation, const Pose *pose, float *matrix) {
    int order = rotation->harmonics.order, channels = ambi_channels(order);
    memset(matrix, 0, sizeof *matrix * channels * channels);
    for (int p = 0; p < rotation->probe_count; p++) {
        float turned[MAX_CHANNELS];
        harmonics_at(&rotation->harmonics, pose_sees(pose, rotation->probes[p].at), turned);
        for (int l = 0; l <= order; l++) {
            int first = l * l, terms = 2 * l + 1;
            const float *fit = rotation->fits[l] + p * terms;
            for (int row = first; row < first + terms; row++)
                for (int i = 0; i < terms; i++)
                    matrix[row * channels + first + i] += turned[row] * fit[i];
        }
    }
}

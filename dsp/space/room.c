#include "dsp/space/room.h"

#include "dsp/base/numeric.h"

#include <stdlib.h>

static const float DEGREES = (float)(180 / PI);

typedef struct {
    float at[3];
} Point;

static Point inside(const Room *room, const float *position) {
    Point point;
    for (int axis = 0; axis < 3; axis++)
        point.at[axis] = (float)clamp(position[axis], 0, room->size[axis]);
    return point;
}

static float length(float x, float y, float z) { return sqrtf(x * x + y * y + z * z); }
static float azimuth_of(float x, float y) { return DEGREES * atan2f(x, y); }

/* Within a metre the gain stops growing. */
static float spreading(float metres) { return 1 / max_float(metres, 1); }

/* The images along one axis, from MAX_ORDER rooms on one side to as many on the other. */
typedef struct {
    float offset[2 * MAX_ORDER + 1]; /* from the listener */
    float gain[2 * MAX_ORDER + 1];
} Images;

static Images images_along(const Room *room, int axis, Point source, Point listener) {
    Images images;
    float size = room->size[axis], place = source.at[axis];
    float wall[2] = {sqrtf(1 - room->absorption[2 * axis]),
                     sqrtf(1 - room->absorption[2 * axis + 1])};
    for (int n = -MAX_ORDER; n <= MAX_ORDER; n++) {
        float gain = 1;
        for (int met = 0; met < abs(n); met++)
            gain *= wall[(n > 0) ^ (met % 2)];
        images.gain[MAX_ORDER + n] = gain;
        images.offset[MAX_ORDER + n] =
            (float)n * size + (n % 2 ? size - place : place) - listener.at[axis];
    }
    return images;
}

static Ray image_ray(const Images images[3], int i, int j, int k) {
    int order = abs(i) + abs(j) + abs(k);
    float x = images[0].offset[MAX_ORDER + i], y = images[1].offset[MAX_ORDER + j];
    float metres = length(x, y, images[2].offset[MAX_ORDER + k]);
    float gain = images[0].gain[MAX_ORDER + i] * images[1].gain[MAX_ORDER + j] *
                 images[2].gain[MAX_ORDER + k];
    return (Ray){0, RAY_WALLS, order, metres, gain * spreading(metres), azimuth_of(x, y)};
}

static int wall_rays(const Room *room, Point source, Point listener, Ray *rays) {
    Images images[3];
    for (int axis = 0; axis < 3; axis++)
        images[axis] = images_along(room, axis, source, listener);
    int count = 0;
    for (int order = 0; order <= (int)room->order; order++)
        for (int i = -order; i <= order; i++)
            for (int j = abs(i) - order; j <= order - abs(i); j++) {
                int k = order - abs(i) - abs(j);
                rays[count++] = image_ray(images, i, j, k);
                if (k)
                    rays[count++] = image_ray(images, i, j, -k);
            }
    for (int i = 0; i < count; i++)
        rays[i].id = i;
    return count;
}

/* `from` and `to` are the source and the listener, as seen from the object. */
static Ray cylinder_ray(Point from, Point to) {
    float before = length(from.at[0], from.at[1], 0), after = length(to.at[0], to.at[1], 0);
    float metres = length(before + after, from.at[2] - to.at[2], 0);
    float slant = metres / max_float(before + after, 1e-6F);
    bool back = from.at[0] * to.at[0] + from.at[1] * to.at[1] >= 0;
    float q = (float)(1 / sqrt((back ? 2 : 20) * PI));
    return (Ray){0,
                 back ? RAY_THROWN_BACK : RAY_PASSED_ON,
                 1,
                 metres,
                 q * spreading(slant * before) * sqrtf(spreading(slant * after)),
                 azimuth_of(-to.at[0], -to.at[1])};
}

/* A panel absorbs as the walls do on average. False if the ray misses it. */
static bool panel_ray(const Room *room, const RoomObject *panel, Point from, Point to, Ray *ray) {
    float nx = sinf(panel->azimuth / DEGREES), ny = cosf(panel->azimuth / DEGREES);
    float from_out = from.at[0] * nx + from.at[1] * ny, to_out = to.at[0] * nx + to.at[1] * ny;
    float from_along = from.at[0] * ny - from.at[1] * nx, to_along = to.at[0] * ny - to.at[1] * nx;
    if (from_out * to_out <= 0 ||
        fabsf((from_along * to_out + to_along * from_out) / (from_out + to_out)) > panel->width / 2)
        return false;
    float x = from.at[0] - 2 * from_out * nx - to.at[0],
          y = from.at[1] - 2 * from_out * ny - to.at[1];
    float metres = length(x, y, from.at[2] - to.at[2]), kept = 0;
    for (int wall = 0; wall < 6; wall++)
        kept += (1 - room->absorption[wall]) / 6;
    *ray = (Ray){0, RAY_WALLS, 1, metres, sqrtf(kept) * spreading(metres), azimuth_of(x, y)};
    return true;
}

static Point seen_from(const Room *room, const RoomObject *object, Point point) {
    Point base = inside(room, (const float[]){object->x, object->y, 0});
    return (Point){{point.at[0] - base.at[0], point.at[1] - base.at[1], point.at[2]}};
}

int room_rays(const Room *room, int source, Ray rays[MAX_RAYS]) {
    Point start = inside(room, room->source[source]), end = inside(room, room->listener);
    int count = wall_rays(room, start, end, rays);
    for (int i = 0; i < MAX_OBJECTS; i++) {
        const RoomObject *object = &room->object[i];
        if (object->kind == OBJECT_NONE)
            continue;
        Point from = seen_from(room, object, start), to = seen_from(room, object, end);
        if (object->kind == OBJECT_CYLINDER)
            rays[count] = cylinder_ray(from, to);
        else if (!panel_ray(room, object, from, to, &rays[count]))
            continue;
        rays[count++].id = MAX_IMAGES + i;
    }
    return count;
}

float room_object_azimuth(const Room *room, int object) {
    Point listener = seen_from(room, &room->object[object], inside(room, room->listener));
    return azimuth_of(-listener.at[0], -listener.at[1]);
}

double room_decay(const Room *room) {
    double volume = (double)room->size[0] * room->size[1] * room->size[2], absorbed = 1e-9;
    for (int wall = 0; wall < 6; wall++)
        absorbed += room->absorption[wall] * volume / room->size[wall / 2];
    return 0.161 * volume / absorbed;
}

double room_longest_path(const Room *room) {
    return (max_float(room->order, 1) + 1) * length(room->size[0], room->size[1], room->size[2]);
}

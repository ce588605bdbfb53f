#include "dsp/space/room.h"

#include "dsp/space/images.h"

#include <stdlib.h>

static int wall_rays(const Images *images, Ray *rays) {
    int count = 0;
    for (int order = 0; order <= (int)images->room->order; order++)
        for (int i = -order; i <= order; i++)
            for (int j = abs(i) - order; j <= order - abs(i); j++) {
                int height = order - abs(i) - abs(j);
                for (int k = height; k >= -height; k -= max_int(2 * height, 1), count++) {
                    Point offset;
                    rays[count] = image_ray(images, i, j, k, &offset);
                    rays[count].id = count;
                    images_direct(images, &rays[count], offset);
                }
            }
    return count;
}

/* `from` and `to` are the source and the listener, as seen from the object. The sound climbs
 * evenly all along its way. */
static Ray cylinder_ray(const Images *images, Point from, Point to) {
    float before = length_of(from.at[0], from.at[1], 0), after = length_of(to.at[0], to.at[1], 0);
    float level = max_float(before + after, 1e-6F), rise = to.at[2] - from.at[2];
    float metres = length_of(before + after, rise, 0), slant = metres / level;
    bool back = from.at[0] * to.at[0] + from.at[1] * to.at[1] >= 0;
    float q = (float)(1 / sqrt((back ? 2 : 20) * PI));
    Ray ray = {0, back ? RAY_THROWN_BACK : RAY_PASSED_ON, 1, metres,
               q * spreading(slant * before) * sqrtf(spreading(slant * after))};
    ray.gain *=
        images_radiation(images, (Point){{-from.at[0], -from.at[1], rise * before / level}});
    images_direct(images, &ray, (Point){{-to.at[0], -to.at[1], -rise * after / level}});
    return ray;
}

/* A panel absorbs as the walls do on average. False if the ray misses it. */
static bool panel_ray(const Images *images, const RoomObject *panel, Point from, Point to,
                      Ray *ray) {
    const float degrees = (float)(180 / PI);
    float nx = sinf(panel->azimuth / degrees), ny = cosf(panel->azimuth / degrees);
    float from_out = from.at[0] * nx + from.at[1] * ny, to_out = to.at[0] * nx + to.at[1] * ny;
    float from_along = from.at[0] * ny - from.at[1] * nx, to_along = to.at[0] * ny - to.at[1] * nx;
    if (from_out * to_out <= 0 ||
        fabsf((from_along * to_out + to_along * from_out) / (from_out + to_out)) > panel->width / 2)
        return false;
    Point image = {{from.at[0] - 2 * from_out * nx - to.at[0],
                    from.at[1] - 2 * from_out * ny - to.at[1], from.at[2] - to.at[2]}};
    Point leaving = {{to.at[0] - 2 * to_out * nx - from.at[0],
                      to.at[1] - 2 * to_out * ny - from.at[1], -image.at[2]}};
    float metres = length_of(image.at[0], image.at[1], image.at[2]), absorbed[BANDS] = {0};
    for (int band = 0; band < BANDS; band++)
        for (int wall = 0; wall < WALLS; wall++)
            absorbed[band] += room_absorption(images->room, wall, band) / WALLS;
    float middle = min_float(absorbed[BAND_MIDDLE], 1);
    *ray = (Ray){0,
                 RAY_WALLS,
                 1,
                 metres,
                 sqrtf(1 - middle) * spreading(metres) * images_radiation(images, leaving),
                 .bass = wall_colour(absorbed[BAND_LOW], middle),
                 .treble = wall_colour(absorbed[BAND_HIGH], middle)};
    images_direct(images, ray, image);
    return true;
}

static Point seen_from(const Room *room, const RoomObject *object, Point point) {
    Point base = room_inside(room, (const float[]){object->x, object->y, 0});
    return (Point){{point.at[0] - base.at[0], point.at[1] - base.at[1], point.at[2]}};
}

int room_rays(const Room *room, int source, Ray rays[MAX_RAYS]) {
    Images images;
    images_find(&images, room, source);
    int count = wall_rays(&images, rays);
    for (int i = 0; i < MAX_OBJECTS; i++) {
        const RoomObject *object = &room->object[i];
        if (object->kind == OBJECT_NONE)
            continue;
        Point from = seen_from(room, object, images.source),
              to = seen_from(room, object, images.listener);
        if (object->kind == OBJECT_CYLINDER)
            rays[count] = cylinder_ray(&images, from, to);
        else if (!panel_ray(&images, object, from, to, &rays[count]))
            continue;
        images_add_air(&images, &rays[count]);
        rays[count++].id = MAX_IMAGES + i;
    }
    return count;
}

float room_object_azimuth(const Room *room, int object) {
    Point listener = seen_from(room, &room->object[object], room_inside(room, room->listener));
    return remainderf((float)(180 / PI) * atan2f(-listener.at[0], -listener.at[1]) - room->facing,
                      360);
}

/* The air absorbs as 4 m V of wall would, where m is its loss of energy a metre. */
double room_decay(const Room *room, int band) {
    double volume = (double)room->size[0] * room->size[1] * room->size[2];
    double absorbed = 1e-9 + 4 * 2 * room->air[band] * volume;
    for (int wall = 0; wall < WALLS; wall++)
        absorbed += room_absorption(room, wall, band) * volume / room->size[wall / 2];
    return 0.161 * volume / absorbed;
}

double room_longest_path(const Room *room) {
    return (max_float(room->order, 1) + 1) * length_of(room->size[0], room->size[1], room->size[2]);
}

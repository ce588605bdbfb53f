/* quadverb~: its messages and its presets. */
#include "dsp/control/table.h"

#include "dsp/base/numeric.h"
#include "dsp/control/param.h"
#include "dsp/reverbs/quadverb/acoustics.h"
#include "dsp/reverbs/quadverb/quadverb.h"

#include <string.h>

#define AT(field) offsetof(QuadverbSettings, field)
_Static_assert(sizeof(QuadverbSettings) <= MAX_SETTINGS_BYTES, "the settings must fit in Controls");

enum { LARGEST_METRES = 100 };
static const char *const PANS[] = {"smooth", "quadrant", NULL};
static const char *const DESIGNS[] = {"textbook", "published", "own", NULL};
static const char *const NAMES[] = {"auto", "reflection", "path",  "left",    "right",
                                    "rear", "front",      "floor", "ceiling", NULL};

static bool set_decay(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    if (!param_set_or_auto(controls, param, words, &own(controls)->decay_is_auto))
        return false;
    follow_room(controls);
    return true;
}

static bool set_still(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    return param_set_or_auto(controls, param, words, &own(controls)->still_is_auto);
}

static void dump_decay(const Controls *controls, const Param *param, const Sink *sink) {
    param_dump_or_auto(controls, param, sink, seen(controls)->decay_is_auto);
}

static void dump_still(const Controls *controls, const Param *param, const Sink *sink) {
    param_dump_or_auto(controls, param, sink, seen(controls)->still_is_auto);
}

static bool set_speakers(Controls *controls, const Param *param, Words words, Text *why) {
    if (controls->layout.ambi)
        text_add(why, "there are none with -ambi");
    else if (words.count != controls->layout.outs)
        text_add(why, "%d azimuths for -out %d", words.count, controls->layout.outs);
    if (why->length || !words_are_numbers(words))
        return false;
    for (int i = 0; i < words.count; i++)
        own(controls)->speakers[i] =
            (float)clamp(word_at(words, i).number, param->low, param->high);
    return true;
}

static void dump_speakers(const Controls *controls, const Param *param, const Sink *sink) {
    if (!controls->layout.ambi)
        param_dump_floats(param, seen(controls)->speakers, controls->layout.outs, sink);
}

static float metres(Word word) { return (float)clamp(word.number, 0, LARGEST_METRES); }

static bool set_source(Controls *controls, const Param *param, Words words, Text *why) {
    int source = index_in(words, param->count, controls->layout.ins, why);
    for (int axis = 0; source >= 0 && axis < 3; axis++)
        own(controls)->room.source[source][axis] = metres(word_at(words, 1 + axis));
    return source >= 0;
}

static void dump_sources(const Controls *controls, const Param *param, const Sink *sink) {
    for (int i = 0; i < controls->layout.ins; i++) {
        const float *at = seen(controls)->room.source[i];
        param_dump_floats(param, (const float[]){(float)(i + 1), at[0], at[1], at[2]}, 4, sink);
    }
}

/* For `cylinder`, `panel` and `remove`, whose rows hold the kind as their initial value. */
static bool set_object(Controls *controls, const Param *param, Words words, Text *why) {
    int index = index_in(words, param->count, MAX_OBJECTS, why);
    if (index < 0)
        return false;
    RoomObject object = {(ObjectKind)param->initial};
    if (object.kind != OBJECT_NONE) {
        object.x = metres(word_at(words, 1));
        object.y = metres(word_at(words, 2));
        object.width = (float)clamp(word_at(words, 3).number, param->low, param->high);
    }
    if (object.kind == OBJECT_PANEL)
        object.azimuth = (float)remainder(word_at(words, 4).number, 360);
    own(controls)->room.object[index] = object;
    return true;
}

static void dump_objects(const Controls *controls, const Param *param, const Sink *sink) {
    for (int i = 0; i < MAX_OBJECTS; i++) {
        RoomObject object = seen(controls)->room.object[i];
        bool matters = object.kind != OBJECT_NONE || seen(controls)->from_preset[i];
        if (matters && object.kind == (ObjectKind)param->initial)
            param_dump_floats(
                param,
                (const float[]){(float)(i + 1), object.x, object.y, object.width, object.azimuth},
                param->count, sink);
    }
}

static bool has_materials(const Controls *controls) { return seen(controls)->room.has_materials; }

/* A tracker may count on past a whole turn. */
static bool set_facing(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    if (words.count != 1 || !words_are_numbers(words))
        return false;
    Word azimuth = word_number(fmod(word_at(words, 0).number, 360));
    return param_set_plain(controls, param, (Words){&azimuth, 1});
}

static const Param PARAMS[] = {
    {"decay", "s", 0.1, 100, 2, AT(reverb.decay.seconds), PARAM_TAIL | PARAM_PREVAILS,
     .then = use_decay_time, .set = set_decay, .dump = dump_decay,
     .takes = "one number from 0.1 to 100 s, or auto"},
    {"room", "m", 1, LARGEST_METRES, 1, AT(room.size), PARAM_RAMPS, .count = 3,
     .then = follow_room},
    {"listener", "m", 0, LARGEST_METRES, 0, AT(room.listener), PARAM_RAMPS, .count = 3},
    {"source", "m", .flags = PARAM_RAMPS, .count = 4, .set = set_source, .dump = dump_sources,
     .takes = "a source's number from 1, and x, y and z in m", .group = 4},
    {"absorption", "", 0, 1, 0.13, AT(room.absorption), PARAM_LIST | PARAM_RAMPS, 6,
     .then = follow_room, .set = set_absorption,
     .takes = "one number from 0 to 1, or six: left, right, rear, front, floor, ceiling"},
    {"material", "", 0, 1, .flags = PARAM_LIST | PARAM_RAMPS, .then = follow_room,
     .holds = has_materials, .set = set_material, .dump = dump_materials,
     .takes = "left, right, rear, front, floor, ceiling or all, and a material or its absorption "
              "at 125, 1000 and 4000 Hz"},
    {"air", "%", 0, 100, 0, AT(reverb.decay.humidity), PARAM_RAMPS | PARAM_OFF_IS_APART,
     .then = follow_air},
    {"bassmono", "Hz", 0, 1000, 0, AT(reverb.effect.bass_mono_hz), PARAM_RAMPS},
    {"scatter", "", 0, 1, 0, AT(scatter), PARAM_RAMPS},
    {"physical", "", 0, 1, 0, AT(physical), PARAM_WHOLE},
    {"facing", "degrees", -360, 360, 0, AT(room.facing), PARAM_RAMPS, .set = set_facing},
    {"pattern", "", 0, 1, .flags = PARAM_RAMPS, .count = 2, .set = set_pattern,
     .dump = dump_patterns,
     .takes = "a source's number from 1, and a number from 0 (all round) to 1 (a figure of eight)",
     .group = 2},
    {"aim", "degrees", -180, 180, .flags = PARAM_RAMPS, .count = 3, .set = set_aim,
     .dump = dump_aims,
     .takes = "a source's number from 1, an azimuth and optionally an elevation in degrees",
     .group = 3},
    {"order", "", 0, MAX_ORDER, 0, AT(room.order), PARAM_WHOLE},
    {"cylinder", "m", 0.01, 20, OBJECT_CYLINDER, .count = 4, .set = set_object,
     .dump = dump_objects, .takes = "an object's number from 1 to 16, and x, y and diameter in m",
     .group = 4},
    {"panel", "", 0.01, LARGEST_METRES, OBJECT_PANEL, .count = 5, .set = set_object,
     .dump = dump_objects,
     .takes = "an object's number from 1 to 16, x, y and width in m, and the azimuth that it faces",
     .group = 5},
    {"remove", "", .initial = OBJECT_NONE, .count = 1, .set = set_object, .dump = dump_objects,
     .takes = "an object's number from 1 to 16"},
    {"direct", "", 0, 4, 1, AT(direct), PARAM_RAMPS | PARAM_LEVEL},
    {"doppler", "", 0, 1, 0, AT(doppler), PARAM_WHOLE},
    {"still", "s", 0, 10, 0, AT(still), PARAM_JUMPS, .set = set_still, .dump = dump_still,
     .takes = "one number from 0 to 10 s, or auto"},
    {"speakers", "degrees", -360, 360, .flags = PARAM_LIST, .set = set_speakers,
     .dump = dump_speakers, .takes = "an azimuth in degrees for each output"},
    {"pan", "", .offset = AT(pan), .choices = PANS},
    {"design", "", .offset = AT(design), .choices = DESIGNS},
    {0},
};

static void report_rays(const Controls *controls, int report, const Sink *sink) {
    const QuadverbSettings *settings = seen(controls);
    bool is_path = report == 1; /* which also has the elevation */
    int sources = controls->connected ? min_int(controls->connected, controls->layout.ins)
                                      : controls->layout.ins;
    for (int source = 0; source < sources; source++) {
        Ray rays[MAX_RAYS];
        int count = room_rays(&settings->room, source, rays);
        for (const Ray *ray = rays; ray < rays + count; ray++) {
            Word words[] = {
                word_number(source + 1),
                word_number(arrival_ms(ray, rays, settings->reverb.size, settings->doppler)),
                word_number(ray->gain),
                word_number(ray->azimuth),
                word_number(is_path ? 180 / PI * asin(clamp(ray->from.z, -1, 1)) : ray->order),
                word_number(ray->order)};
            sink->message(sink->host, is_path ? "path" : "reflection",
                          (Words){words, COUNT_OF(words) - !is_path});
        }
    }
}

static void settle(Layout *layout) {
    if (layout->ambi)
        layout->outs = ambi_channels(layout->ambi);
}

static void reset(Controls *controls) {
    QuadverbSettings *settings = own(controls);
    for (int i = 0; !controls->layout.ambi && i < controls->layout.outs; i++)
        settings->speakers[i] = ring_azimuth(i, controls->layout.outs);
    memset(settings->room.object, 0, sizeof settings->room.object);
    memset(settings->room.directivity, 0, sizeof settings->room.directivity);
    memset(settings->room.air, 0, sizeof settings->room.air);
    settings->room.has_materials = false;
    settings->decay_is_auto = settings->still_is_auto = false;
}

/* The sources stand around the listener, the first at the front left. */
static void place_sources(Controls *controls) {
    static const double DEGREES[MAX_SOURCES] = {-30,  30,  -120, 120, 0,    180, -75, 75,
                                                -150, 150, -50,  50,  -100, 100, -15, 15};
    Room *room = &own(controls)->room;
    double radius = at_most(room->size[0] / 5, 4);
    for (int i = 0; i < MAX_SOURCES; i++) {
        room->source[i][0] = hundredths(room->listener[0] + radius * sin(DEGREES[i] * PI / 180));
        room->source[i][1] = hundredths(room->listener[1] + radius * cos(DEGREES[i] * PI / 180));
        room->source[i][2] = room->listener[2];
    }
}

static void finish(Controls *controls) {
    place_sources(controls);
    for (int i = 0; i < MAX_OBJECTS; i++)
        own(controls)->from_preset[i] = own(controls)->room.object[i].kind != OBJECT_NONE;
}

#define USUAL_ROOM "room 13 17 7, listener 6.1 7.3 1.7"

#define REAL_ROOM "physical 1, air 50, order 3, decay auto, bass 1, treble 1, depth 0, "

static const Preset PRESETS[] = {
    {"default", USUAL_ROOM ", design own, order 2, bass 1.2, treble 0.5, diffusion 1, levelcorrect "
                           "1, depth 0.5, rate 0.9"},
    {"bare", USUAL_ROOM, true},
    {"natural",
     REAL_ROOM "room 16 27 12, listener 7.4 12 1.7, material all 0.13 0.12 0.13, "
               "material floor 0.3 0.45 0.5, order 1, scatter 0.6, still auto, bassmono 450"},
    {"studio",
     "room 6.5 8.3 3.4, listener 3.1 3.4 1.3, absorption 0.3 0.3 0.35 0.3 0.15 0.4, decay auto, "
     "bass 1.1, treble 0.7, depth 0.15"},
    {"hall", "room 22 38 16, listener 10.3 17 1.7, absorption 0.15 0.15 0.3 0.1 0.6 0.2, decay "
             "auto, order 3, "
             "bass 1.3, treble 0.45"},
    {"church", "room 16 45 21, listener 7.4 19 1.7, absorption 0.08 0.08 0.1 0.08 0.25 0.1, decay "
               "auto, order 3, "
               "treble 0.3, rate 0.6, cylinder 1 3 12 1.2, cylinder 2 13 12 1.2, cylinder 3 3 27 "
               "1.2, cylinder 4 13 27 1.2"},
    {"livingroom", REAL_ROOM "room 4.6 5.8 2.6, listener 2.1 2.2 1.2, material all 0.2 0.16 0.18, "
                             "material floor carpet, material front 0.2 0.45 0.5, still 0.5"},
    {"classroom", REAL_ROOM
     "room 7.5 9.6 3.2, listener 3.4 3.9 1.2, material all 0.14 0.1 0.1, "
     "material left glass, material floor wood, material ceiling 0.25 0.4 0.45, still 0.8"},
    {"concert", REAL_ROOM "room 22 42 17, listener 10.3 19 1.7, material all 0.15 0.1 0.08, "
                          "material floor audience, still 2"},
    {"cathedral",
     REAL_ROOM "room 24 70 28, listener 11.2 30 1.7, material all 0.06 0.06 0.06, "
               "material floor 0.15 0.25 0.25, material left 0.14 0.08 0.05, still 3.5"},
    {"stautner",
     USUAL_ROOM
     ", design published, order 2, absorption 0.04, pan quadrant, feedback 0.75, depth 1, rate 3.1",
     true},
    {0},
};

const ObjectType QUADVERB_OBJECT = {
    .name = "quadverb~",
    .network = &QUADVERB_NETWORK,
    .ins = {1, MAX_SOURCES, 1},
    .outs = {2, MAX_SPEAKERS, 4},
    .ambi = {1, MAX_AMBI_ORDER, 0},
    .first_argument = "decay",
    .shared_params = {EFFECT_PARAMS, REVERB_PARAMS, WET_PARAMS},
    .params = PARAMS,
    .presets = PRESETS,
    .most_words = MAX_SPEAKERS,
    .names = NAMES,
    .settle = settle,
    .reset = reset,
    .finish = finish,
    .report_names = {"reflections", "paths"},
    .report = report_rays,
};

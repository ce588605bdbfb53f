/* quadverb~: its messages and its presets. */
#include "dsp/objects/objects.h"

#include "dsp/base/numeric.h"
#include "dsp/control/param.h"
#include "dsp/objects/quadverb/quadverb.h"

#include <string.h>

#define AT(field) offsetof(QuadverbSettings, field)
_Static_assert(sizeof(QuadverbSettings) <= MAX_SETTINGS_BYTES, "the settings must fit in Controls");

enum { LARGEST_METRES = 100 };
static const char *const PANS[] = {"smooth", "quadrant", NULL};
static const char *const NAMES[] = {"auto", "reflection", NULL};

static QuadverbSettings *own(Controls *controls) { return (QuadverbSettings *)controls->bytes; }
static const QuadverbSettings *seen(const Controls *controls) {
    return (const QuadverbSettings *)controls->bytes;
}

static void follow_room(Controls *controls) {
    if (own(controls)->decay_is_auto)
        controls->reverb.decay.seconds = (float)clamp(room_decay(&own(controls)->room), 0.1, 100);
}

static bool set_decay(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    bool is_auto = words.count == 1 && word_is(word_at(words, 0), "auto");
    if (!is_auto && !param_set_plain(controls, param, words))
        return false;
    own(controls)->decay_is_auto = is_auto;
    follow_room(controls);
    return true;
}

static void dump_decay(const Controls *controls, const Param *param, const Sink *sink) {
    if (seen(controls)->decay_is_auto)
        sink->message(sink->host, param->name, (Words){(Word[]){word_name("auto")}, 1});
    else
        param_dump_plain(controls, param, sink);
}

static bool set_absorption(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    if (words.count != 1)
        return param_set_plain(controls, param, words);
    Word all = word_at(words, 0);
    return param_set_plain(controls, param, (Words){(Word[]){all, all, all, all, all, all}, 6});
}

static bool set_speakers(Controls *controls, const Param *param, Words words, Text *why) {
    if (words.count != controls->layout.outs)
        text_add(why, "%d azimuths for -out %d", words.count, controls->layout.outs);
    if (why->length || !words_are_numbers(words))
        return false;
    for (int i = 0; i < words.count; i++)
        own(controls)->speakers[i] =
            (float)clamp(word_at(words, i).number, param->low, param->high);
    return true;
}

static void dump_speakers(const Controls *controls, const Param *param, const Sink *sink) {
    param_dump_floats(param, seen(controls)->speakers, controls->layout.outs, sink);
}

/* The first word names one of `most`, so it is not clamped: that would change another. -1 if bad.
 */
static int index_in(const Param *param, Words words, int most, Text *why) {
    if (words.count != param->count || !words_are_numbers(words))
        return -1;
    if (word_at(words, 0).number >= 1 && word_at(words, 0).number < most + 1)
        return (int)word_at(words, 0).number - 1;
    text_add(why, "there is no number %g, only 1 to %d", word_at(words, 0).number, most);
    return -1;
}

static float metres(Word word) { return (float)clamp(word.number, 0, LARGEST_METRES); }

static bool set_source(Controls *controls, const Param *param, Words words, Text *why) {
    int source = index_in(param, words, controls->layout.ins, why);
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
    int index = index_in(param, words, MAX_OBJECTS, why);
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

static const Param PARAMS[] = {
    {"decay", "s", 0.1, 100, 2, AT(reverb.decay.seconds), PARAM_TAIL, .then = use_decay_time,
     .set = set_decay, .dump = dump_decay, .takes = "one number from 0.1 to 100 s, or auto"},
    {"room", "m", 1, LARGEST_METRES, 1, AT(room.size), PARAM_RAMPS, .count = 3,
     .then = follow_room},
    {"listener", "m", 0, LARGEST_METRES, 0, AT(room.listener), PARAM_RAMPS, .count = 3},
    {"source", "m", .flags = PARAM_RAMPS, .count = 4, .set = set_source, .dump = dump_sources,
     .takes = "a source's number from 1, and x, y and z in m"},
    {"absorption", "", 0, 1, 0.13, AT(room.absorption), PARAM_LIST | PARAM_RAMPS, 6,
     .then = follow_room, .set = set_absorption,
     .takes = "one number from 0 to 1, or six: left, right, rear, front, floor, ceiling"},
    {"order", "", 0, MAX_ORDER, 0, AT(room.order), PARAM_WHOLE},
    {"cylinder", "m", 0.01, 20, OBJECT_CYLINDER, .count = 4, .set = set_object,
     .dump = dump_objects, .takes = "an object's number from 1 to 16, and x, y and diameter in m"},
    {"panel", "", 0.01, LARGEST_METRES, OBJECT_PANEL, .count = 5, .set = set_object,
     .dump = dump_objects,
     .takes =
         "an object's number from 1 to 16, x, y and width in m, and the azimuth that it faces"},
    {"remove", "", .initial = OBJECT_NONE, .count = 1, .set = set_object, .dump = dump_objects,
     .takes = "an object's number from 1 to 16"},
    {"direct", "", 0, 4, 1, AT(direct), PARAM_RAMPS},
    {"doppler", "", 0, 1, 0, AT(doppler), PARAM_WHOLE},
    {"still", "s", 0, 10, 0, AT(still)},
    {"speakers", "degrees", -360, 360, .flags = PARAM_LIST, .set = set_speakers,
     .dump = dump_speakers, .takes = "an azimuth in degrees for each output"},
    {"pan", "", .offset = AT(pan), .choices = PANS},
    {0},
};

static void report_reflections(const Controls *controls, const Sink *sink) {
    const QuadverbSettings *settings = seen(controls);
    int sources = controls->connected ? min_int(controls->connected, controls->layout.ins)
                                      : controls->layout.ins;
    for (int source = 0; source < sources; source++) {
        Ray rays[MAX_RAYS];
        int count = room_rays(&settings->room, source, rays);
        for (const Ray *ray = rays; ray < rays + count; ray++) {
            Word words[] = {
                word_number(source + 1),
                word_number(arrival_ms(ray, rays, settings->reverb.size, settings->doppler)),
                word_number(ray->gain), word_number(ray->azimuth), word_number(ray->order)};
            sink->message(sink->host, "reflection", (Words){words, COUNT_OF(words)});
        }
    }
}

/* The speakers stand in pairs, left and right, from the front to the rear. */
static void reset(Controls *controls) {
    QuadverbSettings *settings = own(controls);
    int outs = controls->layout.outs;
    for (int i = 0; i < outs; i++)
        settings->speakers[i] = hundredths((i % 2 ? 180.0 : -180.0) * (i | 1) / outs);
    memset(settings->room.object, 0, sizeof settings->room.object);
    settings->decay_is_auto = false;
    settings->structure = (QuadverbStructure)controls->preset->structure;
    settings->reverb.modulation.shape =
        settings->structure == QUADVERB_OWN ? SHAPE_SINE : SHAPE_SEGMENTS;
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

static const Preset PRESETS[] = {
    {"default", USUAL_ROOM
     ", order 2, bass 1.2, treble 0.5, diffusion 1, levelcorrect 1, depth 0.5, rate 0.9"},
    {"bare", USUAL_ROOM, QUADVERB_TEXTBOOK, true},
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
    {"stautner",
     USUAL_ROOM ", order 2, absorption 0.04, pan quadrant, feedback 0.75, depth 1, rate 3.1",
     QUADVERB_STAUTNER, true},
    {0},
};

const ObjectType QUADVERB_OBJECT = {
    .name = "quadverb~",
    .network = &QUADVERB_NETWORK,
    .ins = {1, MAX_SOURCES, 1},
    .outs = {2, MAX_SPEAKERS, 4},
    .first_argument = "decay",
    .shared_params = {EFFECT_PARAMS, REVERB_PARAMS, WET_PARAMS},
    .params = PARAMS,
    .presets = PRESETS,
    .most_words = MAX_SPEAKERS,
    .names = NAMES,
    .reset = reset,
    .finish = finish,
    .report_name = "reflections",
    .report = report_reflections,
};

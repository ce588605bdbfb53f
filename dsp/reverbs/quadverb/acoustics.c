#include "dsp/reverbs/quadverb/acoustics.h"

#include "dsp/filters/air.h"

const char *const WALL_NAMES[] = {"left",  "right",   "rear", "front",
                                  "floor", "ceiling", "all",  NULL};

int index_in(Words words, int count, int most, Text *why) {
    if (words.count != count || !words_are_numbers(words))
        return -1;
    if (word_at(words, 0).number >= 1 && word_at(words, 0).number < most + 1)
        return (int)word_at(words, 0).number - 1;
    text_add(why, "there is no number %g, only 1 to %d", word_at(words, 0).number, most);
    return -1;
}

void follow_room(Controls *controls) {
    if (own(controls)->decay_is_auto)
        controls->reverb.decay.seconds = auto_decay(&own(controls)->room, BAND_MIDDLE);
}

void follow_air(Controls *controls) {
    double humidity = controls->reverb.decay.humidity;
    for (int band = 0; band < BANDS; band++)
        own(controls)->room.air[band] = humidity > 0 ? (float)air_loss(BAND_HZ[band], humidity) : 0;
    follow_room(controls);
}

bool set_absorption(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    Word all = words.count == 1 ? word_at(words, 0) : word_number(0);
    Words each = {(Word[]){all, all, all, all, all, all}, WALLS};
    if (!param_set_plain(controls, param, words.count == 1 ? each : words))
        return false;
    own(controls)->room.has_materials = false;
    return true;
}

/* A material's name, or its three numbers. */
static bool read_material(float *absorbed, Words words, Text *why) {
    int material = words.count == 1 ? word_choice(word_at(words, 0), MATERIAL_NAMES) : -1;
    if (material < 0 && (words.count != BANDS || !words_are_numbers(words))) {
        text_add(why, "the materials are");
        for (const char *const *name = MATERIAL_NAMES; *name; name++)
            text_add(why, " %s", *name);
        return false;
    }
    for (int band = 0; band < BANDS; band++)
        absorbed[band] = material < 0 ? (float)clamp(word_at(words, band).number, 0, 1)
                                      : MATERIAL_ABSORPTION[material][band];
    return true;
}

bool set_material(Controls *controls, const Param *param, Words words, Text *why) {
    (void)param;
    Room *room = &own(controls)->room;
    float absorbed[BANDS];
    int named = words.count ? word_choice(word_at(words, 0), WALL_NAMES) : -1;
    if (named < 0 || !read_material(absorbed, words_after(words, 1), why))
        return false;
    for (int wall = 0; wall < WALLS; wall++) {
        bool is_named = named == wall || named == WALLS;
        room->low[wall] = is_named ? absorbed[BAND_LOW] : room_absorption(room, wall, BAND_LOW);
        room->high[wall] = is_named ? absorbed[BAND_HIGH] : room_absorption(room, wall, BAND_HIGH);
        room->absorption[wall] = is_named ? absorbed[BAND_MIDDLE] : room->absorption[wall];
    }
    room->has_materials = true;
    return true;
}

void dump_materials(const Controls *controls, const Param *param, const Sink *sink) {
    const Room *room = &seen(controls)->room;
    for (int wall = 0; wall < WALLS; wall++) {
        Word words[] = {word_name(WALL_NAMES[wall]), word_number(room->low[wall]),
                        word_number(room->absorption[wall]), word_number(room->high[wall])};
        sink->message(sink->host, param->name, (Words){words, COUNT_OF(words)});
    }
}

bool set_pattern(Controls *controls, const Param *param, Words words, Text *why) {
    int source = index_in(words, param->count, controls->layout.ins, why);
    if (source >= 0)
        own(controls)->room.directivity[source].pattern =
            (float)clamp(word_at(words, 1).number, 0, 1);
    return source >= 0;
}

void dump_patterns(const Controls *controls, const Param *param, const Sink *sink) {
    for (int i = 0; i < controls->layout.ins; i++)
        param_dump_floats(
            param, (const float[]){(float)(i + 1), seen(controls)->room.directivity[i].pattern}, 2,
            sink);
}

bool set_aim(Controls *controls, const Param *param, Words words, Text *why) {
    int source =
        index_in(words, clamp_int(words.count, 2, param->count), controls->layout.ins, why);
    if (source < 0)
        return false;
    Directivity *directivity = &own(controls)->room.directivity[source];
    directivity->azimuth = (float)remainder(word_at(words, 1).number, 360);
    directivity->elevation = words.count > 2 ? (float)clamp(word_at(words, 2).number, -90, 90) : 0;
    return true;
}

void dump_aims(const Controls *controls, const Param *param, const Sink *sink) {
    for (int i = 0; i < controls->layout.ins; i++) {
        const Directivity *aim = &seen(controls)->room.directivity[i];
        param_dump_floats(param, (const float[]){(float)(i + 1), aim->azimuth, aim->elevation}, 3,
                          sink);
    }
}

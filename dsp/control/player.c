#include "dsp/control/player.h"

#include "dsp/base/numeric.h"
#include "dsp/control/controls.h"
#include "dsp/control/param.h"

#include <stdint.h>
#include <string.h>

/* FNV-1a, a number or a letter at a time. Numbers count as the floats that are stored. */
static void add_to_digest(void *host, const char *selector, Words words) {
    (void)selector;
    const uint64_t prime = 0x100000001b3;
    uint64_t *digest = host;
    *digest = (*digest ^ (uint64_t)(words.count + 1)) * prime;
    for (int i = 0; i < words.count; i++) {
        Word word = word_at(words, i);
        float number = (float)word.number + 0.0F;
        uint32_t bits;
        memcpy(&bits, &number, sizeof bits);
        *digest = (*digest ^ bits) * prime;
        for (const char *letter = word.name; letter && *letter; letter++)
            *digest = (*digest ^ (unsigned char)*letter) * prime;
    }
}

static uint64_t digest_of(const Controls *controls, const Param *param) {
    uint64_t digest = 0;
    param_dump(controls, param, &(Sink){&digest, add_to_digest});
    return digest;
}

static bool differ_in(const Controls *a, const Controls *b, const Param *param) {
    return digest_of(a, param) != digest_of(b, param);
}

/* Which of the rows that override each other are in force. */
static uint64_t holders_of(const Controls *controls) {
    uint64_t bits = 0;
    for (const Param *const *row = controls->params; *row; row++)
        bits = (*row)->holds ? 2 * bits + (*row)->holds(controls) : bits;
    return bits;
}

/* Ends those from `first` on that would undo an override, as a moving `decay` would `bands`. */
static void end_overridden(Player *player, const Controls *controls, int first) {
    uint64_t holders = holders_of(controls);
    for (int i = player->moves.count - 1; i >= first; i--) {
        if (!player->moves.at[i].param->then)
            continue;
        player->trial = *controls;
        moves_apply_one(&player->moves, i, &player->trial, HUGE_VAL);
        if (holders_of(&player->trial) != holders)
            moves_end(&player->moves, i);
    }
}

/* A setter wraps an angle, but a move goes all the way round. */
static void unwrap_angles(Moves *moves, Words words) {
    const Move *move = &moves->at[moves->count - 1];
    for (int i = move->param->group > 0; move->count == words.count && i < words.count; i++)
        moves->numbers[move->first + i].to = (float)clamp(word_at(words, i).number, -1e6, 1e6);
}

/* The released meaning comes first: there is a time only where the words are one too many. */
static bool set_or_move(Player *player, Controls *controls, const Param *param, Words words,
                        double now, const Sink *sink) {
    Moves *moves = &player->moves;
    uint64_t holders = moves->count ? holders_of(controls) : 0;
    Text unheard;
    text_clear(&unheard);
    double ms = 0;
    if (!param_set(controls, param, words, &unheard)) {
        Words value = words;
        value.count--;
        if (value.count < 1 || !param_can_move(param) ||
            !word_is_number(word_at(words, value.count)))
            return controls_send(controls, param->name, words, sink);
        player->before = *controls;
        if (!param_set(controls, param, value, &unheard))
            return controls_send(controls, param->name, words, sink);
        ms = word_at(words, value.count).number;
        words = value;
    }
    moves_replace(moves, param, words);
    if (moves->count && holders_of(controls) != holders)
        end_overridden(player, controls, 0);
    int first = moves->count;
    bool turns = ms > 0 && !param->group && strcmp(param->unit, "degrees") == 0;
    if (moves_start(moves, param, &player->before, controls, turns, now, ms) == 1 && turns)
        unwrap_angles(moves, words);
    moves_apply(moves, first, controls, now);
    return true;
}

/* The next message of a state, which it then leaves out. False at its end, or if it is none. */
static bool next_line(Words *state, const char **selector, Words *words) {
    if (state->count < 2 || !word_at(*state, 0).name || !word_is_number(word_at(*state, 1)))
        return false;
    double count = word_at(*state, 1).number;
    if (count != clamp(floor(count), 0, state->count - 2))
        return false;
    *selector = word_at(*state, 0).name;
    *words = words_after(*state, 2);
    words->count = (int)count;
    *state = words_after(*state, 2 + words->count);
    return true;
}

static bool is_state(Words state) {
    const char *selector;
    Words words;
    while (next_line(&state, &selector, &words))
        continue;
    return state.count == 0;
}

static uint64_t digest_in(Words state, const char *wanted) {
    const char *selector;
    Words words;
    uint64_t digest = 0;
    while (next_line(&state, &selector, &words))
        if (strcmp(selector, wanted) == 0)
            add_to_digest(&digest, selector, words);
    return digest;
}

/* A row that presets leave alone may do more than hold a value, as `open` does, so it is sent only
 * if it differs. `other` is the far end of a morph, or empty. */
static void replay(Controls *controls, Words state, Words other, const Sink *sink) {
    const char *selector;
    Words words;
    while (next_line(&state, &selector, &words)) {
        const Param *param = controls_find(controls, selector);
        uint64_t digest = 0;
        if (param && param->flags & PARAM_PERFORMER) {
            add_to_digest(&digest, selector, words);
            if (digest == digest_of(controls, param) ||
                (param->flags & PARAM_BY_FOOT && digest == digest_in(other, param->name)))
                continue;
        }
        if (!controls_is_query(controls, selector))
            controls_send(controls, selector, words, sink);
    }
}

/* Starts moves from `from` to the controls' own values, and takes those to where the moves are at
 * `now`. A row that another one sets on its way, as `feedback` does in plate~, gets a move too. */
static void start_all(Player *player, const Controls *from, Controls *controls, double start,
                      double ms, double now) {
    Moves *moves = &player->moves;
    const Param *const *rows = controls->params;
    bool has_followers = false;
    for (int i = 0; rows[i]; i++) {
        int first = moves->count;
        bool follows = has_followers && param_can_move(rows[i]) &&
                       differ_in(&player->trial, controls, rows[i]);
        if (moves_start(moves, rows[i], from, controls, follows, start, ms) && rows[i]->then) {
            end_overridden(player, controls, first);
            player->trial = *controls;
            moves_apply(moves, 0, &player->trial, start);
            has_followers = true;
        }
    }
    moves_apply(moves, 0, controls, now);
}

static unsigned changes_between(const Controls *a, const Controls *b) {
    unsigned changes = 0;
    for (const Param *const *row = a->params; *row; row++)
        changes |= differ_in(a, b, *row) ? param_change(*row) : 0;
    return changes;
}

/* A size that is to be there at once goes by a crossfade, as a preset's does. */
static bool restore(Player *player, Controls *controls, Words words, double now, const Sink *sink) {
    if (!words.count || !word_is_number(word_at(words, 0)) || !is_state(words_after(words, 1)))
        return false;
    const Network *network = controls->type->network;
    player->moves.count = player->moves.numbers_used = 0;
    player->before = *controls;
    replay(controls, words_after(words, 1), (Words){0}, sink);
    start_all(player, &player->before, controls, now, word_at(words, 0).number, now);
    controls->changes = player->before.changes | changes_between(&player->before, controls);
    if (network_size(network, controls->bytes).value !=
        network_size(network, player->before.bytes).value)
        controls->changes |= CHANGED_PRESET;
    return true;
}

/* The nearer state gives what cannot move. */
static bool morph(Player *player, Controls *controls, Words words, const Sink *sink) {
    if (words.count < 2 || !words_are_numbers((Words){words.source, 2, words.read, words.first}))
        return false;
    double way = clamp(word_at(words, 0).number, 0, 1);
    Words states[2] = {words_after(words, 2)};
    states[0].count = (int)clamp(word_at(words, 1).number, 0, words.count - 2);
    states[1] = words_after(words, 2 + states[0].count);
    if (!is_state(states[0]) || !is_state(states[1]))
        return false;
    uint64_t digests[MAX_PARAMS] = {0};
    unsigned changes = controls->changes;
    for (int i = 0; controls->params[i]; i++)
        digests[i] = digest_of(controls, controls->params[i]);
    player->moves.count = player->moves.numbers_used = 0;
    player->before = *controls;
    replay(&player->before, states[way < 0.5], states[way >= 0.5], NULL);
    replay(controls, states[way >= 0.5], states[way < 0.5], sink);
    start_all(player, &player->before, controls, 0, 1, at_least(way, 1 - way));
    player->moves.count = player->moves.numbers_used = 0;
    for (int i = 0; controls->params[i]; i++)
        changes |= digests[i] != digest_of(controls, controls->params[i])
                       ? param_change(controls->params[i])
                       : 0;
    controls->changes = changes;
    return true;
}

static bool take_state(Player *player, Controls *controls, const char *selector, Words words,
                       double now, const Sink *sink) {
    if (*selector == 'r' ? restore(player, controls, words, now, sink)
                         : morph(player, controls, words, sink))
        return true;
    Text error = {0};
    text_add(&error, "%s: takes what [halls/scenes] sends; send it to that object", selector);
    controls_complain(controls, &error, sink);
    return false;
}

bool player_send(Player *player, Controls *controls, const char *selector, Words words, double now,
                 const Sink *sink) {
    Moves *moves = &player->moves;
    player_step(player, controls, now);
    const Param *param = controls_find(controls, selector);
    if (param)
        return set_or_move(player, controls, param, words, now, sink);
    if (strcmp(selector, "restore") == 0 || strcmp(selector, "morph") == 0)
        return take_state(player, controls, selector, words, now, sink);
    if (moves->count && (strcmp(selector, "dump") == 0 || strcmp(selector, "print") == 0)) {
        player->trial = *controls;
        moves_apply(moves, 0, &player->trial, HUGE_VAL);
        return controls_send(&player->trial, selector, words, sink);
    }
    bool obeyed = controls_send(controls, selector, words, sink);
    for (int i = moves->count - 1; obeyed && strcmp(selector, "preset") == 0 && i >= 0; i--)
        if (!(moves->at[i].param->flags & PARAM_PERFORMER))
            moves_end(moves, i);
    return obeyed;
}

void player_step(Player *player, Controls *controls, double now) {
    moves_apply(&player->moves, 0, controls, now);
    moves_retire(&player->moves, now);
}

#include "dsp/control/moves.h"

#include "dsp/base/numeric.h"
#include "dsp/control/param.h"

#include <string.h>

bool param_can_move(const Param *param) {
    return !param->choices && !(param->flags & (PARAM_WHOLE | PARAM_JUMPS)) &&
           (!(param->flags & PARAM_LIST) || param->flags & PARAM_RAMPS);
}

static bool goes_by_ratio(const Param *param) {
    static const char *const UNITS[] = {"s", "ms", "Hz", "x", "x decay", "bpm", NULL};
    return param->flags & PARAM_LEVEL || word_choice(word_name(param->unit), UNITS) >= 0;
}

/* No ratio reaches 0, so a move to or from there is straight at its very end: within a thousandth
 * of the range, or a millisecond. */
static double between(const Param *param, double from, double to, double way) {
    if (way <= 0 || way >= 1 || from == to)
        return way <= 0 ? from : to;
    if (!goes_by_ratio(param))
        return from + way * (to - from);
    if (param->flags & PARAM_OFF_IS_TOP) {
        from = from > 0 ? from : param->high;
        to = to > 0 ? to : param->high;
    }
    double least = strcmp(param->unit, "ms") == 0 ? 1 : param->high / 1000;
    double lift = from > 0 && to > 0 ? 0 : least;
    return (from + lift) * pow((to + lift) / (from + lift), way) - lift;
}

typedef struct {
    const Moves *moves;
    const Move *move;
    double way;
} Place;

static Word read_place(const void *source, int index) {
    const Place *place = source;
    const Move *move = place->move;
    if (move->name && index == 0)
        return word_name(move->name);
    index += move->first - (move->name != NULL);
    return word_number(between(move->param, place->moves->numbers[index].from,
                               place->moves->numbers[index].to, place->way));
}

void moves_apply_one(const Moves *moves, int index, Controls *controls, double now) {
    const Move *move = &moves->at[index];
    Place place = {moves, move, (now - move->start) / move->ms};
    Text unheard;
    text_clear(&unheard);
    param_set(controls, move->param,
              (Words){&place, move->count + (move->name != NULL), read_place}, &unheard);
}

void moves_apply(const Moves *moves, int first, Controls *controls, double now) {
    for (int i = first; i < moves->count; i++)
        moves_apply_one(moves, i, controls, now);
}

void moves_end(Moves *moves, int index) {
    Move ended = moves->at[index];
    moves->numbers_used -= ended.count;
    memmove(moves->numbers + ended.first, moves->numbers + ended.first + ended.count,
            (size_t)(moves->numbers_used - ended.first) * sizeof *moves->numbers);
    moves->count--;
    for (int i = index; i < moves->count; i++) {
        moves->at[i] = moves->at[i + 1];
        moves->at[i].first -= ended.count;
    }
}

void moves_retire(Moves *moves, double now) {
    for (int i = moves->count - 1; i >= 0; i--)
        if (now >= moves->at[i].start + moves->at[i].ms)
            moves_end(moves, i);
}

void moves_replace(Moves *moves, const Param *param, Words words) {
    bool has_lines = param->group && !(param->flags & PARAM_LIST);
    for (int i = moves->count - 1; i >= 0; i--) {
        const Move *move = &moves->at[i];
        if (move->param != param)
            continue;
        if (move->name
                ? word_is(word_at(words, 0), move->name) || word_is(word_at(words, 0), "all")
                : !has_lines || moves->numbers[move->first].to == floor(word_at(words, 0).number))
            moves_end(moves, i);
    }
}

/* Each line of one dump is held against each line of the other. */
typedef struct {
    Moves *moves;
    Move move;
    const Controls *from;
    Words to;
    bool all;
} Pairing;

static bool can_pair(const Param *param, Words from, Words to) {
    for (int i = 0; i < to.count; i++) {
        Word a = word_at(from, i), b = word_at(to, i);
        bool is_key = param->group && i % param->group == 0;
        if (a.name || b.name
                ? i > 0 || !a.name || !word_is(b, a.name)
                : a.number != b.number &&
                      (is_key || (param->flags & PARAM_OFF_IS_APART && a.number * b.number == 0)))
            return false;
    }
    return true;
}

static void take_from(void *host, const char *selector, Words from) {
    (void)selector;
    Pairing *pairing = host;
    Moves *moves = pairing->moves;
    Move move = pairing->move;
    Words to = pairing->to;
    /* What was chosen for the player starts from the number that it stood for. */
    if (from.count == 1 && word_is(word_at(from, 0), "auto"))
        from = words_of_floats((const float *)(pairing->from->bytes + move.param->offset), 1);
    if (!to.count || from.count != to.count || !can_pair(move.param, from, to) ||
        moves->count == MAX_MOVES || moves->numbers_used + to.count > MAX_MOVING_NUMBERS)
        return;
    move.name = word_at(to, 0).name;
    move.first = moves->numbers_used;
    bool differs = pairing->all;
    for (int i = move.name != NULL; i < to.count; i++, move.count++) {
        moves->numbers[move.first + move.count].from = (float)word_at(from, i).number;
        moves->numbers[move.first + move.count].to = (float)word_at(to, i).number;
        differs |= word_at(from, i).number != word_at(to, i).number;
    }
    if (!differs)
        return;
    moves->numbers_used += move.count;
    moves->at[moves->count++] = move;
}

static void take_to(void *host, const char *selector, Words to) {
    (void)selector;
    Pairing *pairing = host;
    pairing->to = to;
    param_dump(pairing->from, pairing->move.param, &(Sink){pairing, take_from});
}

int moves_start(Moves *moves, const Param *param, const Controls *from, const Controls *to,
                bool all, double now, double ms) {
    int before = moves->count;
    Pairing pairing = {
        moves, {param, .start = now, .ms = at_most(ms, LONGEST_MOVE_MS)}, from, .all = all};
    if (ms > 0 && param_can_move(param))
        param_dump(to, param, &(Sink){&pairing, take_to});
    return moves->count - before;
}

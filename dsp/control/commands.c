#include "dsp/control/commands.h"

#include <string.h>

static bool read_operands(const Command *command, Words words, Operands *operands) {
    int names =
        command->then == MORE_NAMES && words.count > command->names ? words.count : command->names;
    int numbers = words.count - names;
    if (numbers < (command->then == ONE_NUMBER) || numbers > (command->then != NOTHING_MORE))
        return false;
    for (int i = 0; i < names; i++)
        if (!word_at(words, i).name)
            return false;
    *operands = (Operands){words, numbers ? word_at(words, names).number : 0};
    operands->names.count = names;
    return words_are_numbers(words_after(words, names));
}

static bool obey(const Command *rows, void *object, const char *selector, Words words,
                 Text *error) {
    const Command *command = rows;
    while (command->name && strcmp(command->name, selector) != 0)
        command++;
    if (!command->name) {
        text_add(error, "%.40s: no such message; takes", selector);
        for (command = rows; command->name; command++)
            text_add(error, " %s", command->name);
        return false;
    }
    Operands operands = {0};
    if (!read_operands(command, words, &operands)) {
        text_add(error, "%s: takes %s", selector, command->takes ? command->takes : "no arguments");
        return false;
    }
    return command->obey(object, command->variant, operands, error);
}

bool commands_send(const CommandTable *table, void *object, const char *selector, Words words,
                   const Sink *sink) {
    Text error;
    text_clear(&error);
    text_add(&error, "%s: ", table->name);
    bool obeyed = obey(table->rows, object, selector, words, &error);
    if (!obeyed)
        sink->error(sink->host, error.text);
    return obeyed;
}

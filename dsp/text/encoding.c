#include "dsp/text/encoding.h"

#include <stdint.h>

enum { BYTE_ORDER_MARK = 0xFEFF, DOS_END_OF_FILE = 0x1A, LAST_CHARACTER = 0x10FFFF, BROKEN };

/* From 0x80 to 0x9F. The other bytes are their own characters. */
static const uint16_t WINDOWS_1252[32] = {
    0x20AC, 0x81,   0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021, 0x2C6,  0x2030, 0x160,
    0x2039, 0x152,  0x8D,   0x17D,  0x8F,   0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x2DC,  0x2122, 0x161,  0x203A, 0x153,  0x9D,   0x17E,  0x178};

typedef struct {
    const unsigned char *at;
    size_t left, width;
    bool is_big_endian;
} Units;

static bool is_surrogate(uint32_t code) { return code >= 0xD800 && code <= 0xDFFF; }

static uint32_t utf8_code(const unsigned char *at, int length) {
    uint32_t code = length == 1 ? *at : *at & (0x7FU >> length);
    for (int i = 1; i < length; i++)
        code = code << 6 | (at[i] & 0x3FU);
    return code;
}

int encoding_utf8_length(const char *bytes, size_t size) {
    static const uint32_t LEAST[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *at = (const unsigned char *)bytes;
    if (*at < 0x80)
        return 1;
    int length = 2 + (*at >= 0xE0) + (*at >= 0xF0);
    if (*at < 0xC0 || *at >= 0xF8 || (size_t)length > size)
        return 0;
    for (int i = 1; i < length; i++)
        if ((at[i] & 0xC0) != 0x80)
            return 0;
    uint32_t code = utf8_code(at, length);
    return code >= LEAST[length] && code <= LAST_CHARACTER && !is_surrogate(code) ? length : 0;
}

static uint32_t next_unit(Units *units) {
    if (units->left < units->width)
        return BROKEN;
    uint32_t unit = 0;
    for (size_t i = 0; i < units->width; i++)
        unit = unit << 8 | units->at[units->is_big_endian ? i : units->width - 1 - i];
    units->at += units->width;
    units->left -= units->width;
    return unit;
}

/* Our files start with a mark or in ASCII, and the zeros beside that tell the width. */
static Units find_units(const char *bytes, size_t size) {
    const unsigned char *at = (const unsigned char *)bytes;
    for (int i = 0; i < 4; i++) {
        Units units = {at, size, i < 2 ? 4 : 2, i % 2}, trial = units;
        uint32_t first = next_unit(&trial);
        if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80))
            return units;
    }
    return (Units){at, size, 1};
}

static uint32_t next_character(Units *units) {
    int length = units->width == 1 ? encoding_utf8_length((const char *)units->at, units->left) : 0;
    if (length) {
        units->at += length;
        units->left -= (size_t)length;
        return utf8_code(units->at - length, length);
    }
    uint32_t code = next_unit(units);
    if (units->width == 1)
        return code >= 0x80 && code < 0xA0 ? WINDOWS_1252[code - 0x80] : code;
    if (!is_surrogate(code))
        return code;
    uint32_t low = next_unit(units);
    if (code >= 0xDC00 || low < 0xDC00 || low > 0xDFFF)
        return BROKEN;
    return 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
}

static void add_character(Buffer *utf8, uint32_t code) {
    static const unsigned LEADS[] = {0, 0, 0xC0, 0xE0, 0xF0};
    int length = 1 + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    char bytes[4];
    for (int i = length - 1; i > 0; i--, code >>= 6)
        bytes[i] = (char)(0x80 | (code & 0x3F));
    bytes[0] = (char)(LEADS[length] | code);
    buffer_add(utf8, bytes, (size_t)length);
}

bool encoding_decode(const char *bytes, size_t size, Buffer *utf8, Text *fault) {
    Units units = find_units(bytes, size);
    int line = 1;
    buffer_add(utf8, "", 0);
    for (uint32_t before = 0, code; units.left; before = code) {
        code = next_character(&units);
        if ((code == BYTE_ORDER_MARK && !before) || (code == '\n' && before == '\r') ||
            (code == DOS_END_OF_FILE && !units.left))
            continue;
        if (code > LAST_CHARACTER) {
            text_add(fault, "line %d: a character of its UTF-%d is broken", line,
                     8 * (int)units.width);
            return false;
        }
        if (code < ' ' && (code < '\t' || code > '\r')) {
            text_add(fault, "line %d: the control character %d is not text", line, (int)code);
            return false;
        }
        line += code == '\r' || code == '\n';
        add_character(utf8, code == '\r' ? '\n' : code);
    }
    if (utf8->has_failed)
        text_add(fault, "line %d: there is not enough memory", line);
    return !utf8->has_failed;
}

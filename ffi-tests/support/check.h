/* What the test programs share. Each runs in examples/data, and exits with 0 if all is well. */

#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <treegate.h>

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)

/* A string literal, as the pointer and the length that the API takes. */
#define S(literal) literal, sizeof literal - 1

static inline void check(bool holds, const char *condition, const char *source, int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: not so: %s\n", source, line, condition);
    exit(1);
}

/* Reads a whole file into `text`, ends it with a zero, and gives its length. */
static inline size_t load(const char *path, char *text, size_t capacity) {
    FILE *stream = fopen(path, "rb");
    CHECK(stream != NULL);
    size_t len = fread(text, 1, capacity, stream);
    CHECK(len < capacity && fclose(stream) == 0);
    text[len] = '\0';
    return len;
}

static inline tg_resource file(const char *location, const char *text) {
    tg_resource resource = {location, text, strlen(text), {0}};
    return resource;
}

/* The verdict on one whole document. */
static inline tg_status validate(tg_validator *validator, const char *text) {
    CHECK(tg_reset(validator) == TG_OK);
    tg_feed(validator, text, strlen(text));
    return tg_finish(validator);
}

static inline tg_report report_of(const tg_validator *validator) {
    tg_report report;
    CHECK(tg_get_report(validator, &report) == TG_OK);
    return report;
}

static inline bool message_has(const tg_validator *validator, const char *words) {
    char message[512];
    return tg_describe(validator, message, sizeof message) == TG_OK && strstr(message, words);
}

#endif

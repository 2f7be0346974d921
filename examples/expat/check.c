/* expat parses standard input, and treegate validates its events.
 *
 *     treegate compile ../data/readings.xsd -o readings.h
 *     cc check.c $(pkg-config --cflags --libs treegate expat) && ./a.out < ../data/readings.xml
 */

#include <expat.h>
#include <stdio.h>
#include <string.h>

#include "readings.h"

/* expat puts this between a name's namespace and its local part. */
#define SEPARATOR '\n'

static XML_Parser parser;

struct name {
    size_t uri_len;
    const char *local;
};

static struct name split(const char *name) {
    const char *separator = strrchr(name, SEPARATOR);
    if (separator == NULL) return (struct name){0, name};
    return (struct name){(size_t)(separator - name), separator + 1};
}

static size_t length(const char *text) { return text == NULL ? 0 : strlen(text); }

static void stop_unless_ok(tg_status status) {
    if (status != TG_OK) XML_StopParser(parser, XML_FALSE);
}

static void on_namespace(void *validator, const char *prefix, const char *uri) {
    stop_unless_ok(tg_bind_prefix(validator, prefix, length(prefix), uri, length(uri)));
}

static void on_start(void *validator, const char *element, const char **attributes) {
    struct name name = split(element);
    tg_status status = tg_start(validator, element, name.uri_len, name.local, strlen(name.local));
    for (; status == TG_OK && attributes[0] != NULL; attributes += 2) {
        name = split(attributes[0]);
        status = tg_attribute(validator, attributes[0], name.uri_len, name.local, strlen(name.local),
                              attributes[1], strlen(attributes[1]));
    }
    stop_unless_ok(status);
}

static void on_text(void *validator, const char *text, int len) {
    stop_unless_ok(tg_text(validator, text, (size_t)len));
}

static void on_end(void *validator, const char *element) {
    (void)element;
    stop_unless_ok(tg_end(validator));
}

int main(void) {
    static uint8_t memory[READINGS_EVENT_MEMORY(4)];
    tg_validator *validator;
    if (tg_validator_init(&readings_image, TG_FORMAT_EVENTS, memory, sizeof memory, &validator) != TG_OK)
        return 2;
    if ((parser = XML_ParserCreateNS(NULL, SEPARATOR)) == NULL) return 2;
    XML_SetUserData(parser, validator);
    XML_SetStartNamespaceDeclHandler(parser, on_namespace);
    XML_SetElementHandler(parser, on_start, on_end);
    XML_SetCharacterDataHandler(parser, on_text);

    char buffer[4096];
    size_t len;
    bool is_parsed;
    do {
        len = fread(buffer, 1, sizeof buffer, stdin);
        is_parsed = XML_Parse(parser, buffer, (int)len, len == 0) == XML_STATUS_OK;
    } while (is_parsed && len > 0);

    bool is_valid = is_parsed && tg_finish(validator) == TG_OK;
    if (!is_valid) {
        bool is_ours = tg_describe(validator, buffer, sizeof buffer) != TG_OUT_OF_ORDER;
        fprintf(stderr, "line %lu: %s\n", (unsigned long)XML_GetCurrentLineNumber(parser),
                is_ours ? buffer : XML_ErrorString(XML_GetErrorCode(parser)));
    }
    XML_ParserFree(parser);
    return !is_valid;
}

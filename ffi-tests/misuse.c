/* Every mistake that can be noticed gets a status. */

#include "support/check.h"
#include "menu.h"

#define MISALIGNED(pointer) ((void *)((char *)(pointer) + 1))

static const char document[] = "<menu><title/><item action='a'/></menu>";
static uint8_t memory[MENU_MEMORY(8) + 8];
static char message[128];

static tg_validator *init(tg_format format) {
    tg_validator *v;
    CHECK(tg_validator_init(&menu_image, format, memory, sizeof memory, &v) == TG_OK);
    return v;
}

/* Each function that takes a validator gives `status` for this one. */
static void no_validator(tg_validator *v, tg_status status) {
    tg_report report;
    CHECK(tg_reset(v) == status && tg_feed(v, S("<")) == status && tg_finish(v) == status);
    CHECK(tg_bind_prefix(v, S("p"), S("u")) == status && tg_start(v, S(""), S("a")) == status);
    CHECK(tg_attribute(v, S(""), S("a"), S("")) == status && tg_text(v, S("t")) == status);
    CHECK(tg_end(v) == status && tg_symbol(v, S("f")) == status);
    CHECK(tg_set_callbacks(v, NULL, NULL) == status && tg_get_report(v, &report) == status);
    CHECK(tg_describe(v, message, sizeof message) == status);
}

static void bad_pointers(void) {
    tg_validator *v = init(TG_FORMAT_XML), *other = v;
    tg_image image;
    size_t size;
    no_validator(NULL, TG_NULL);
    no_validator(MISALIGNED(v), TG_MISALIGNED);
    CHECK(tg_validator_init(NULL, TG_FORMAT_XML, memory, sizeof memory, &other) == TG_NULL && !other);
    CHECK(tg_validator_init(&menu_image, TG_FORMAT_XML, NULL, sizeof memory, &other) == TG_NULL);
    CHECK(tg_validator_init(&menu_image, TG_FORMAT_XML, memory, sizeof memory, NULL) == TG_NULL);
    CHECK(tg_image_open(NULL, S("x")) == TG_NULL && tg_image_open(&image, NULL, 1) == TG_NULL);
    CHECK(tg_image_well_formed(NULL) == TG_NULL && tg_image_describe(NULL, message, 1) == TG_NULL);
    CHECK(tg_image_open(MISALIGNED(&image), S("x")) == TG_MISALIGNED);
    CHECK(tg_memory_needed(&menu_image, TG_FORMAT_XML, NULL, 1, NULL) == TG_NULL);
    CHECK(tg_memory_needed(&menu_image, TG_FORMAT_XML, MISALIGNED(&image), 1, &size) == TG_MISALIGNED);
    CHECK(tg_get_report(v, NULL) == TG_NULL && tg_describe(v, NULL, 1) == TG_NULL);

    /* None of these spoils the document. */
    CHECK(tg_feed(v, NULL, 1) == TG_NULL && tg_feed(v, NULL, 0) == TG_OK);
    CHECK(tg_feed(v, document, (size_t)-1) == TG_BAD_ARGUMENT);
    CHECK(tg_feed(v, S(document)) == TG_OK && tg_finish(v) == TG_OK);
}

static void bad_numbers(void) {
    tg_validator *v;
    const tg_options options[] = {{.flags = 1u << 31}, {.reserved = {[6] = 1}}};
    for (int i = 0; i < 2; i++)
        CHECK(tg_validator_init_with(&menu_image, TG_FORMAT_XML, &options[i], memory, sizeof memory, &v)
              == TG_BAD_ARGUMENT);
    CHECK(tg_validator_init(&menu_image, 99, memory, sizeof memory, &v) == TG_BAD_ARGUMENT);
    CHECK(tg_validator_init(&menu_image, TG_FORMAT_TERM, memory, sizeof memory, &v) == TG_WRONG_FORMAT);
    size_t size;
    CHECK(tg_memory_needed(&menu_image, TG_FORMAT_TERM, NULL, 1, &size) == TG_WRONG_FORMAT);
    CHECK(tg_memory_needed(&menu_image, TG_FORMAT_XML, NULL, SIZE_MAX, &size) == TG_OK && size == SIZE_MAX);
    CHECK(tg_set_callbacks(init(TG_FORMAT_XML), &(tg_callbacks){.reserved = {1}}, NULL) == TG_BAD_ARGUMENT);
    CHECK(strcmp(tg_status_text(TG_BAD_SCHEMA), "bad schema") == 0);
    CHECK(strcmp(tg_status_text(TG_WRONG_LAYOUT + 1), "unknown status") == 0);
}

/* What `tg_memory_needed` says is exact for a `max_depth`, at any address, and nothing outside it is touched. */
static void short_and_misaligned_memory(void) {
    tg_validator *v;
    size_t least, needed;
    const tg_options shallow = {.max_depth = 1};
    CHECK(tg_memory_needed(&menu_image, TG_FORMAT_XML, NULL, 1, &least) == TG_OK);
    for (size_t len = 0; len < least; len++)
        CHECK(tg_validator_init_with(&menu_image, TG_FORMAT_XML, &shallow, memory, len, &v) == TG_SHORT && !v);

    CHECK(tg_memory_needed(&menu_image, TG_FORMAT_XML, NULL, 2, &needed) == TG_OK);
    CHECK(needed <= MENU_MEMORY(2));
    CHECK(tg_memory_needed(&menu_image, TG_FORMAT_XML, &(tg_options){.max_depth = 2}, 1, &least) == TG_OK);
    CHECK(least == needed);

    /* This document needs less, and with no keys its high-water mark is just what it needs. */
    v = init(TG_FORMAT_XML);
    CHECK(validate(v, document) == TG_OK && tg_high_water_mark(v, &needed) == TG_OK && needed < least);
    for (size_t skew = 1; skew <= 8; skew++) {
        memset(memory, 0xA5, sizeof memory);
        CHECK(tg_validator_init(&menu_image, TG_FORMAT_XML, memory + skew, needed - 1, &v) == TG_OK);
        CHECK(validate(v, document) == TG_LIMIT);
        CHECK(tg_validator_init(&menu_image, TG_FORMAT_XML, memory + skew, needed, &v) == TG_OK);
        CHECK(validate(v, document) == TG_OK);
        CHECK(memory[skew - 1] == 0xA5 && memory[skew + needed] == 0xA5);
    }
}

/* A message that is cut is a beginning of the whole one, and ends between characters. */
static void short_buffers(void) {
    tg_validator *v = init(TG_FORMAT_XML);
    CHECK(tg_describe(v, message, sizeof message) == TG_OUT_OF_ORDER && message[0] == '\0');
    CHECK(validate(v, "<\xE6\xA0\x91/>") == TG_INVALID);
    CHECK(tg_describe(v, message, sizeof message) == TG_OK && strstr(message, "`\xE6\xA0\x91`"));
    for (size_t capacity = 0; capacity <= strlen(message) + 1; capacity++) {
        char cut[sizeof message + 1];
        memset(cut, '#', sizeof cut);
        CHECK(tg_describe(v, cut, capacity) == (capacity > strlen(message) ? TG_OK : TG_SHORT));
        CHECK(cut[capacity] == '#');
        if (capacity == 0) continue;
        size_t len = strlen(cut);
        CHECK(len + 3 >= capacity && memcmp(cut, message, len) == 0 && (message[len] & 0xC0) != 0x80);
    }
}

static void damaged_images(void) {
    uint8_t bytes[sizeof menu_image_bytes + 1];
    const size_t len = sizeof menu_image_bytes;
    tg_image image;
    tg_validator *v;
    memcpy(bytes + 1, menu_image_bytes, len);
    CHECK(tg_image_open(&image, bytes + 1, len) == TG_OK);
    CHECK(tg_image_describe(&image, message, sizeof message) == TG_OK && message[0] == '\0');
    CHECK(tg_image_open(&image, NULL, 0) == TG_BAD_IMAGE);
    CHECK(tg_image_open(&image, bytes + 1, len - 1) == TG_BAD_IMAGE);
    bytes[len] ^= 1;
    CHECK(tg_image_open(&image, bytes + 1, len) == TG_BAD_IMAGE);
    CHECK(tg_validator_init(&image, TG_FORMAT_XML, memory, sizeof memory, &v) == TG_BAD_IMAGE);
    CHECK(tg_image_describe(&image, message, sizeof message) == TG_OK && strstr(message, "damaged"));

    /* A state that the library never set does not stand for a check. */
    for (image.state = 1; image.state < 4; image.state++)
        CHECK(tg_validator_init(&image, TG_FORMAT_XML, memory, sizeof memory, &v) == TG_BAD_IMAGE);
}

static void calls_out_of_order(void) {
    tg_validator *v = init(TG_FORMAT_XML);
    CHECK(tg_start(v, S(""), S("menu")) == TG_OUT_OF_ORDER && tg_feed(v, S(document)) == TG_OUT_OF_ORDER);
    CHECK(validate(v, document) == TG_OK && tg_finish(v) == TG_OK);
    CHECK(tg_feed(v, S(" ")) == TG_OUT_OF_ORDER && tg_finish(v) == TG_OUT_OF_ORDER);

    /* More input changes nothing about a rejection. */
    CHECK(validate(v, "<menu><item action='a'>") == TG_INVALID);
    tg_report first = report_of(v);
    CHECK(tg_feed(v, S(document)) == first.status && tg_end(v) == first.status);
    CHECK(report_of(v).offset == first.offset);

    v = init(TG_FORMAT_EVENTS);
    CHECK(tg_feed(v, S("<")) == TG_OUT_OF_ORDER);
    CHECK(tg_reset(v) == TG_OK && tg_end(v) == TG_OUT_OF_ORDER);
    CHECK(tg_reset(v) == TG_OK && tg_text(v, S("t")) == TG_OUT_OF_ORDER);
    CHECK(tg_reset(v) == TG_OK && tg_symbol(v, S("f")) == TG_OUT_OF_ORDER);
    CHECK(tg_reset(v) == TG_OK && tg_start(v, S(""), S("menu")) == TG_OK && tg_text(v, S(" ")) == TG_OK);
    CHECK(tg_attribute(v, S(""), S("a"), S("")) == TG_OUT_OF_ORDER && tg_finish(v) == TG_OUT_OF_ORDER);
}

int main(void) {
    bad_pointers();
    bad_numbers();
    short_and_misaligned_memory();
    short_buffers();
    damaged_images();
    calls_out_of_order();
    return 0;
}

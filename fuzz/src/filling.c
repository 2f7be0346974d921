// Fills a target from one document, through the C API, and holds that nothing beside it is written.

#undef NDEBUG
#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <treegate.h>

enum { GUARD = 256, PATTERN = 0xA5, MEMORY = 1 << 15 };

// All that a host can learn. `Filled` in filling.rs is the same.
typedef struct {
    uint64_t digest;
    uint32_t status;
} filled;

typedef struct {
    uint64_t digest;
    const uint8_t *values;
    size_t len;
} host;

static void mix(host *h, const void *bytes, size_t len) {
    for (size_t i = 0; i < len; i++) h->digest = (h->digest ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3u;
}

static void hear_value(void *user, const tg_value *value) {
    mix(user, &value->kind, sizeof value->kind);
    mix(user, &value->name, sizeof value->name);
    switch (value->kind) {
    case TG_VALUE_START: case TG_VALUE_END: case TG_VALUE_NULL: break;
    case TG_VALUE_TEXT: assert(value->text.data[value->text.len] == 0); // fall through
    case TG_VALUE_BYTES: mix(user, value->text.data, value->text.len); break;
    case TG_VALUE_FLOAT: mix(user, &value->real, sizeof value->real); break;
    case TG_VALUE_TIME: mix(user, &value->time, sizeof value->time); break;
    default: mix(user, &value->integer, sizeof value->integer);
    }
}

static void hear_item(void *user, uint32_t name, const void *item) {
    host *h = user;
    (void)item;
    mix(h, &name, sizeof name);
    mix(h, h->values, h->len);
}

static const tg_callbacks CALLBACKS = {.value = hear_value, .each = hear_item};

static tg_status feed(tg_validator *validator, const uint8_t *document, size_t len, size_t chunk) {
    for (size_t at = 0; at < len; at += chunk)
        if (tg_feed(validator, document + at, len - at < chunk ? len - at : chunk) != TG_OK) break;
    return tg_finish(validator);
}

// Without a layout it only validates.
filled fill(const uint8_t *bytes, size_t image_len, tg_format format, const tg_layout *layout,
            const uint8_t *document, size_t len, size_t chunk) {
    size_t size = layout ? layout->size : 0;
    uint8_t *memory = malloc(MEMORY), *block = memset(malloc(size + 2 * GUARD), PATTERN, size + 2 * GUARD);
    uint8_t *target = block + GUARD;
    host h = {.values = target, .len = layout && layout->work < size ? layout->work : 0};
    tg_options options = {.max_expansion = 8192};
    tg_image image;
    tg_validator *validator;
    char message[200];

    assert(tg_image_open(&image, bytes, image_len) == TG_OK);
    tg_status status = tg_validator_init_with(&image, format, &options, memory, MEMORY, &validator);
    if (status == TG_OK) status = tg_set_callbacks(validator, &CALLBACKS, &h);
    if (status == TG_OK && tg_set_target(validator, layout, target, size) != TG_OK)
        status = tg_set_typed(validator, layout, target, size);
    if (status == TG_OK) {
        status = feed(validator, document, len, chunk);
        if (status == TG_OK) mix(&h, h.values, h.len);
        else tg_describe(validator, message, sizeof message);
    }
    for (size_t i = 0; i < GUARD; i++) assert(block[i] == PATTERN && target[size + i] == PATTERN);
    free(memory), free(block);
    return (filled){h.digest, status};
}

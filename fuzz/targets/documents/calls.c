// Makes the calls that a script asks for, and holds their statuses to the header's comments.
// Each buffer has an allocation of its own, so that a sanitizer sees any step outside it.

#undef NDEBUG
#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <treegate.h>

typedef struct {
    const uint8_t *script, *end;
    tg_validator *validator;
    tg_status stopped; // what all input must get until a reset, or TG_OK
    bool goes_on;
} host;

typedef struct {
    char *data;
    size_t len;
} piece;

static uint8_t next(host *h) { return h->script < h->end ? *h->script++ : 0; }

// The script up to its next line feed.
static piece line(host *h) {
    const uint8_t *end = memchr(h->script, '\n', (size_t)(h->end - h->script));
    size_t len = (size_t)((end ? end : h->end) - h->script);
    piece p = {len ? memcpy(malloc(len), h->script, len) : NULL, len};
    h->script += len + (end != NULL);
    return p;
}

static void describe(host *h, size_t capacity) {
    char *message = malloc(capacity);
    tg_report report;
    tg_status status = tg_describe(h->validator, message, capacity);
    if (tg_get_report(h->validator, &report) == TG_OK)
        assert(status == TG_OK || status == TG_SHORT);
    else
        assert(status == TG_OUT_OF_ORDER);
    for (const char *c = message; *c; c++) assert(c + 1 < message + capacity && (uint8_t)*c >= ' ');
    free(message);
}

static void hear(void *user, tg_string text) {
    host *h = user;
    assert(text.data);
    if (text.len) (void)*(const volatile char *)&text.data[text.len - 1];
    assert(tg_feed(h->validator, "<", 1) == TG_BUSY && tg_reset(h->validator) == TG_BUSY);
}

static void hear_name(void *user, const tg_name *name) {
    hear(user, name->uri);
    hear(user, name->local);
    hear(user, name->written);
}

static void hear_attribute(void *user, const tg_name *name, tg_string value) {
    hear_name(user, name);
    hear(user, value);
}

static void hear_symbol(void *user, uint32_t number, tg_string name) {
    (void)number;
    hear(user, name);
}

static bool hear_error(void *user) {
    host *h = user;
    describe(h, 80);
    assert(tg_finish(h->validator) == TG_BUSY);
    return h->goes_on;
}

static const tg_callbacks CALLBACKS = {.start = hear_name, .attribute = hear_attribute, .text = hear,
                                       .end = hear_name, .symbol = hear_symbol, .error = hear_error};

// One call that gives the validator input, named by a letter.
static void give(host *h, uint8_t letter) {
    tg_validator *v = h->validator;
    piece a = line(h), b = {0}, c = {0};
    tg_status status;
    if (letter == 's' || letter == 'n' || letter == 'a') b = line(h);
    if (letter == 'a') c = line(h);
    switch (letter) {
    case 's': status = tg_start(v, a.data, a.len, b.data, b.len); break;
    case 'n': status = tg_bind_prefix(v, a.data, a.len, b.data, b.len); break;
    case 'a': status = tg_attribute(v, a.data, a.len, b.data, b.len, c.data, c.len); break;
    case 't': status = tg_text(v, a.data, a.len); break;
    case 'e': status = tg_end(v); break;
    case 'y': status = tg_symbol(v, a.data, a.len); break;
    case 'z': status = tg_finish(v); break;
    default: status = tg_feed(v, a.data, a.len);
    }
    assert(status <= TG_OUT_OF_ORDER && (h->stopped == TG_OK || status == h->stopped));
    h->stopped = status;
    free(a.data), free(b.data), free(c.data);
}

static void play(host *h) {
    while (h->script < h->end) {
        uint8_t letter = next(h);
        switch (letter) {
        case 'r': assert(tg_reset(h->validator) == TG_OK), h->stopped = TG_OK; break;
        case 'd': describe(h, 1u + next(h)); break;
        case 'c': assert(tg_set_callbacks(h->validator, &CALLBACKS, h) == TG_OK); break;
        case 'C': assert(tg_set_callbacks(h->validator, NULL, NULL) == TG_OK); break;
        case 'g': h->goes_on = !h->goes_on; break;
        case '0': assert(tg_feed(h->validator, NULL, 1) == TG_NULL); break;
        case '1': assert(tg_text(h->validator, "", SIZE_MAX) == TG_BAD_ARGUMENT); break;
        default: give(h, letter);
        }
    }
    describe(h, 256);
}

// The script's first 9 bytes set up a validator, and the rest are calls.
void make_calls(const uint8_t *bytes, size_t len, const uint8_t *script, size_t script_len) {
    host h = {.script = script, .end = script + script_len};
    tg_image image;
    tg_options options = {0};
    tg_format format = next(&h) % 5;
    size_t depth = 1u + next(&h) % 32, lack = next(&h), skew = next(&h) % 16, needed;
    options.flags = next(&h) % 16;
    options.max_depth = next(&h) ? depth : 0;
    options.max_markup = next(&h) * 4u;
    options.max_table = next(&h) * 4u;
    options.max_alternatives = next(&h);
    options.max_expansion = 8192;

    assert(tg_image_open(&image, bytes, len) == TG_OK);
    if (tg_memory_needed(&image, format, &options, depth, &needed) != TG_OK) return;
    size_t size = needed - (lack < needed ? lack : 0);
    uint8_t *memory = memset(malloc(skew + size), 0xA5, skew + size);
    tg_status status = tg_validator_init_with(&image, format, &options, memory + skew, size, &h.validator);
    assert((status == TG_OK) == (h.validator != NULL) && (status != TG_SHORT || lack));
    if (status == TG_OK) play(&h);
    free(memory);
}

/* JSON and CBOR: as bytes, to a callback, and as a host's events. */

#include "support/check.h"
#include "pump.h"
#include "update.h"

static char text[1024];

/* Gives each event to a second validator, whose parser the first one thus is. */
static void relay(void *second, const tg_item *item) { CHECK(tg_pass_item(second, item) == TG_OK); }

static void bytes_and_events(const tg_image *image, tg_format format, const char *path) {
    static uint8_t memory[2][TG_VALIDATOR_SIZE + 512];
    static const tg_callbacks callbacks = {.item = relay};
    tg_validator *v, *second;
    CHECK(tg_validator_init(image, format, memory[0], sizeof memory[0], &v) == TG_OK);
    CHECK(tg_validator_init(image, TG_FORMAT_EVENTS, memory[1], sizeof memory[1], &second) == TG_OK);
    CHECK(tg_set_callbacks(v, &callbacks, second) == TG_OK);
    size_t len = load(path, text, sizeof text);
    for (size_t at = 0; at < len; at++) CHECK(tg_feed(v, text + at, 1) == TG_OK);
    CHECK(tg_finish(v) == TG_OK && tg_finish(second) == TG_OK);
}

static void reports_and_sequences(void) {
    static uint8_t memory[PUMP_MEMORY(3)];
    tg_validator *v;
    CHECK(tg_validator_init(&pump_image, TG_FORMAT_XML, memory, sizeof memory, &v) == TG_WRONG_FORMAT);
    CHECK(tg_validator_init(&pump_image, TG_FORMAT_JSON, memory, sizeof memory, &v) == TG_OK);
    load("items/pump-bad.json", text, sizeof text);
    CHECK(validate(v, text) == TG_INVALID && message_has(v, "/schedule/1/hour"));
    CHECK(report_of(v).line == 6 && report_of(v).reason == TG_INVALID_VALUE);
    CHECK(validate(v, "{'name': 1}") == TG_MALFORMED && message_has(v, "single quotes"));
}

static void options_and_misuse(void) {
    static uint8_t memory[TG_VALIDATOR_SIZE + 4096];
    tg_options options = {.flags = TG_DETERMINISTIC};
    tg_image any;
    tg_validator *v;
    CHECK(tg_image_well_formed(&any) == TG_OK);
    CHECK(tg_validator_init_with(&any, TG_FORMAT_CBOR, &options, memory, sizeof memory, &v) == TG_OK);
    CHECK(validate(v, "\x18\x18") == TG_OK && validate(v, "\x18\x17") == TG_MALFORMED);
    options.max_name = 256;
    CHECK(tg_validator_init_with(&any, TG_FORMAT_CBOR, &options, memory, sizeof memory, &v) == TG_BAD_ARGUMENT);

    CHECK(tg_validator_init(&update_image, TG_FORMAT_EVENTS, memory, sizeof memory, &v) == TG_OK);
    CHECK(tg_pass_item(v, NULL) == TG_NULL && tg_pass_item(v, &(tg_item){.kind = 99}) == TG_BAD_ARGUMENT);
    CHECK(tg_pass_item(v, &(tg_item){.kind = TG_ITEM_MAP}) == TG_OK);
    CHECK(tg_pass_item(v, &(tg_item){.kind = TG_ITEM_TEXT, .content = {NULL, 1}}) == TG_NULL);
    CHECK(tg_pass_item(v, &(tg_item){.kind = TG_ITEM_TEXT, .content = {S("version")}}) == TG_OK);
    CHECK(tg_pass_item(v, &(tg_item){.kind = TG_ITEM_NEGATIVE}) == TG_INVALID);
    CHECK(tg_reset(v) == TG_OK && tg_start(v, S(""), S("a")) == TG_OUT_OF_ORDER && tg_reset(v) == TG_OK);
    CHECK(tg_pass_item(v, &(tg_item){.kind = TG_ITEM_TEXT, .content = {S("\xC3")}}) == TG_MALFORMED);
}

int main(void) {
    bytes_and_events(&pump_image, TG_FORMAT_JSON, "items/pump.json");
    bytes_and_events(&update_image, TG_FORMAT_CBOR, "items/update.cbor");
    reports_and_sequences();
    options_and_misuse();
    return 0;
}

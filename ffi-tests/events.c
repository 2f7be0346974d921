/* Events from the host, ranked trees, options and reports. */

#include "support/check.h"
#include "list.h"
#include "menu.h"
#include "readings.h"

#define NS "urn:example:readings"
#define XSI "http://www.w3.org/2001/XMLSchema-instance"

static uint8_t memory[1 << 14];

static tg_validator *init(const tg_image *image, tg_format format, const tg_options *options) {
    tg_validator *v;
    CHECK(tg_validator_init_with(image, format, options, memory, sizeof memory, &v) == TG_OK);
    return v;
}

/* A reading whose temperature is said to be an integer, in two pieces. */
static tg_status reading(tg_validator *v, const char *digits) {
    tg_reset(v);
    tg_bind_prefix(v, S("xs"), S("http://www.w3.org/2001/XMLSchema"));
    tg_start(v, S(NS), S("readings"));
    tg_attribute(v, NULL, 0, S("station"), S("NO-0042"));
    tg_start(v, S(NS), S("reading"));
    tg_attribute(v, NULL, 0, S("time"), S("2026-03-01T06:00:00Z"));
    tg_start(v, S(NS), S("celsius"));
    tg_attribute(v, S(XSI), S("type"), S("xs:integer"));
    tg_text(v, S("-"));
    tg_text(v, digits, strlen(digits));
    for (int open = 3; open > 0; open--) tg_end(v);
    return tg_finish(v);
}

static void xml_events(void) {
    tg_validator *v = init(&readings_image, TG_FORMAT_EVENTS, NULL);
    CHECK(reading(v, "3") == TG_OK);
    CHECK(reading(v, "3.5") == TG_INVALID && message_has(v, "`-3.5`"));
    CHECK(report_of(v).reason == TG_INVALID_VALUE && report_of(v).offset == 9);

    tg_reset(v);
    CHECK(tg_start(v, S(NS), S("readings")) == TG_OK);
    CHECK(tg_attribute(v, NULL, 0, S("station"), S("NO-0042")) == TG_OK);
    CHECK(tg_start(v, NULL, 0, S("reading")) == TG_INVALID && message_has(v, "wrong namespace"));
    tg_reset(v);
    CHECK(tg_finish(v) == TG_MALFORMED);

    /* A stray byte, a cut character, an overlong form and a surrogate. */
    const char *const not_utf8[] = {"\xFF", "3\xC3", "\xC0\xB3", "\xED\xA0\x80"};
    for (int i = 0; i < 4; i++) CHECK(reading(v, not_utf8[i]) == TG_MALFORMED && message_has(v, "UTF-8"));
}

static void ranked_trees(void) {
    tg_validator *v = init(&list_image, TG_FORMAT_EVENTS, NULL);
    CHECK(tg_symbol(v, S("cons")) == TG_OK && tg_symbol(v, S("zero")) == TG_OK);
    CHECK(tg_symbol(v, S("nil")) == TG_OK && tg_finish(v) == TG_OK);

    v = init(&list_image, TG_FORMAT_TERM, NULL);
    CHECK(validate(v, "cons(zero,nil)") == TG_OK);
    CHECK(validate(v, "cons(nil,nil)") == TG_INVALID);
    CHECK(report_of(v).reason == TG_INVALID_SYMBOL && report_of(v).column == 6);
}

static void options(void) {
    static const char flat[] = "<menu><title/><item action='a'/></menu>";
    static const char nested[] = "<menu><title/><menu><title/><item action='a'/></menu></menu>";

    tg_validator *v = init(&menu_image, TG_FORMAT_XML, &(tg_options){.max_depth = 2});
    CHECK(validate(v, flat) == TG_OK);
    CHECK(validate(v, nested) == TG_LIMIT && report_of(v).reason == TG_LIMIT_DEPTH);

    v = init(&menu_image, TG_FORMAT_XML, &(tg_options){.flags = TG_COMPLEMENT});
    CHECK(validate(v, flat) == TG_INVALID && validate(v, "<menu/>") == TG_OK);
    CHECK(validate(v, "<menu>") == TG_MALFORMED);

    tg_image any;
    CHECK(tg_image_well_formed(&any) == TG_OK);
    v = init(&any, TG_FORMAT_XML, &(tg_options){.flags = TG_TRANSCODED});
    CHECK(validate(v, "<?xml version='1.0' encoding='EUC-KR'?><a/>") == TG_OK);
    CHECK(validate(v, "<a>\n</b>") == TG_MALFORMED && report_of(v).line == 2);
}

int main(void) {
    xml_events();
    ranked_trees();
    options();
    return 0;
}

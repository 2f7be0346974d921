/* Reads each kind of field through emitted headers. */

#include "../support/check.h"
#include "each.h"
#include "items.h"
#include "kinds.h"
#include "typed.h"

static uint8_t memory[KINDS_MEMORY(8) + ITEMS_MEMORY(8)];
static char document[1024];

static tg_validator *reader(const tg_image *image, tg_format format, const tg_layout *layout, void *target) {
    tg_validator *v;
    CHECK(tg_validator_init(image, format, memory, sizeof memory, &v) == TG_OK);
    CHECK((layout == &typed_layout ? tg_set_typed : tg_set_target)(v, layout, target, layout->size) == TG_OK);
    return v;
}

static void fields_of_xml(void) {
    kinds it;
    tg_validator *v = reader(&kinds_image, TG_FORMAT_XML, &kinds_layout, &it);
    for (const char *byte = document; *byte; byte++) CHECK(tg_feed(v, byte, 1) == TG_OK);
    CHECK(tg_finish(v) == TG_OK);
    CHECK(it.tls && it.has_mode && it.mode == KINDS_MODE_STATIC);
    CHECK(strcmp(it.label, "a b") == 0 && it.port == 1883 && it.offset == INT64_MIN);
    CHECK(it.gain == 0.1f && it.price == -35.5 && tg_unix_time(&it.since) == 1772341200);
    CHECK(it.has_key && it.key_len == 3 && memcmp(it.key, "\1\2\3", 3) == 0 && it.has_locked);
    CHECK(it.link.kind == KINDS_LINK_HOST && it.link.host_count == 2);
    CHECK(strcmp(it.link.as.host[1], "two") == 0);
    CHECK(it.point_count == 2 && it.point[0].x == -1 && it.point[0].y == 2 && !it.point[1].has_y);

    CHECK(validate(v, "<kinds tls='0'><label/><port>1</port><link><mac>0aFF</mac></link></kinds>") == TG_OK);
    CHECK(!it.tls && !it.has_mode && !*it.label && !it.has_locked && it.point_count == 0);
    CHECK(it.link.kind == KINDS_LINK_MAC && it.link.mac_len == 2 && it.link.as.mac[1] == 0xFF);
    CHECK(validate(v, "<kinds><label/><port/><link><none/></link></kinds>") == TG_OK);
    CHECK(it.has_link && it.link.kind == KINDS_LINK_NONE);
}

static void misfits(void) {
    kinds it;
    tg_validator *v = reader(&kinds_image, TG_FORMAT_XML, &kinds_layout, &it);
    CHECK(validate(v, "<kinds><label>12345678</label><port/></kinds>") == TG_OK);
    CHECK(validate(v, "<kinds><label>123456789</label><port/></kinds>") == TG_LIMIT);
    CHECK(report_of(v).reason == TG_LIMIT_FIELD && message_has(v, "/kinds/label"));
    CHECK(validate(v, "<kinds><label/><port/><point x='1'/><point x='2'/><point x='3'/></kinds>") == TG_LIMIT);
    CHECK(report_of(v).reason == TG_LIMIT_LIST && message_has(v, "/kinds/point"));
    CHECK(validate(v, "<kinds><label/><port>65536</port></kinds>") == TG_INVALID);

    items other;
    CHECK(tg_set_target(v, &items_layout, &other, sizeof other) == TG_WRONG_LAYOUT);
}

static void a_sequence_of_json(void) {
    const char *stream = "{\"level\": -1, \"id\": \"ab\", \"rows\": [[1], [2, 3]], \"note\": true}\n"
                         "{\"level\": 300, \"id\": 18446744073709551615, \"note\": null}\n";
    items it;
    tg_sequence sequence;
    tg_progress progress;
    tg_validator *v = reader(&items_image, TG_FORMAT_JSON, &items_layout, &it);
    CHECK(tg_sequence_init(&sequence, TG_FORMAT_JSON, TG_FRAMING_LINES) == TG_OK);
    CHECK(tg_sequence_feed(&sequence, v, stream, strlen(stream), &progress) == TG_OK);
    CHECK(progress.message == 1 && it.level == ITEMS_LEVEL_LOW && it.has_note && it.note);
    CHECK(it.id.kind == ITEMS_ID_TEXT && strcmp(it.id.as.text, "ab") == 0);
    CHECK(it.rows_count == 2 && it.rows[1].items_count == 2 && it.rows[1].items[1] == 3);
    stream += progress.taken;
    CHECK(tg_sequence_feed(&sequence, v, stream, strlen(stream), &progress) == TG_OK);
    CHECK(progress.message == 2 && it.level == ITEMS_LEVEL_HIGH && !it.has_note && !it.has_rows);
    CHECK(it.id.kind == ITEMS_ID_INTEGER && it.id.as.integer == UINT64_MAX);
}

static void on_point(void *log, uint32_t name, const void *item) {
    const each_point *point = item;
    CHECK(name == EACH_NAME_POINT);
    sprintf(strchr(log, '\0'), "(%d %d)", point->x, point->has_y);
}

static void on_value(void *log, const tg_value *value) {
    char *end = strchr(log, '\0');
    if (value->name == TYPED_NAME_MODE) sprintf(end, "%d ", value->integer == TYPED_MODE_STATIC);
    if (value->name == TYPED_NAME_LABEL) sprintf(end, "%.*s ", (int)value->text.len, value->text.data);
    if (value->name == TYPED_NAME_PORT) sprintf(end, "%d ", (int)value->integer);
    if (value->name == TYPED_NAME_PRICE) sprintf(end, "%g ", value->real);
    if (value->name == TYPED_NAME_POINT) strcpy(end, value->kind == TG_VALUE_START ? "(" : ")");
}

static void callbacks(void) {
    static const tg_callbacks both = {.each = on_point, .value = on_value};
    char points[64] = "", values[64] = "";
    each one_point;
    typed no_fields;
    tg_validator *v = reader(&each_image, TG_FORMAT_XML, &each_layout, &one_point);
    CHECK(tg_set_callbacks(v, &both, points) == TG_OK && validate(v, document) == TG_OK);
    CHECK(strcmp(points, "(-1 1)(3 0)") == 0);
    v = reader(&typed_image, TG_FORMAT_XML, &typed_layout, &no_fields);
    CHECK(tg_set_callbacks(v, &both, values) == TG_OK && validate(v, document) == TG_OK);
    CHECK(strcmp(values, "1 a b 1883 -35.5 ()()") == 0);
}

int main(void) {
    load("../../ffi-tests/structs/kinds.xml", document, sizeof document);
    fields_of_xml();
    misfits();
    a_sequence_of_json();
    callbacks();
    return 0;
}

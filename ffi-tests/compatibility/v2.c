/* A program for the second release. It calls every function that this release added, and relies on
 * nothing that the header does not promise.
 *
 * Never edit this file or those in v2/. If it fails, the library has broken a promise. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <treegate.h>

/* What that release's `treegate compile` wrote. */
#include "v2/charger.h" /* examples/data/charger, with its rules */
#include "v2/kinds.h"   /* ffi-tests/structs/kinds.xsd --struct --max-length 8 --max-items point=2 */
#include "v2/pump.h"    /* examples/data/items/pump.schema.json --struct --each schedule */
#include "v2/update.h"  /* examples/data/items/update.cddl --typed */

#if TG_VERSION_MAJOR == 0 && TG_VERSION_MINOR == 1 && TG_VERSION_PATCH < 1
#error "this needs the second release"
#endif

#define CHECK(condition) check(condition, #condition, __LINE__)
#define S(literal) literal, sizeof literal - 1

#define BOOT "{\"action\": \"Boot\"}\n"
#define START "{\"action\": \"Start\", \"card\": \"04A2\", \"wh\": 0}\n"
#define UPDATE(version) \
    "\xA3\x67version" version "\x68manifest\x45\x81\x82\x61x\x01\x69signature\x50" "0123456789abcdef"

static tg_validator *v;

static void check(bool holds, const char *condition, int line) {
    if (holds) return;
    fprintf(stderr, "v2.c:%d: not so: %s\n", line, condition);
    exit(1);
}

static tg_status validate(const char *document) {
    CHECK(tg_reset(v) == TG_OK);
    tg_feed(v, document, strlen(document));
    return tg_finish(v);
}

static tg_reason reason(void) {
    tg_report report;
    CHECK(tg_get_report(v, &report) == TG_OK);
    return report.reason;
}

static void xml_to_a_struct(void) {
    static uint8_t memory[KINDS_MEMORY(3)];
    static kinds it;
    size_t used;
    CHECK(tg_validator_init(&kinds_image, TG_FORMAT_XML, memory, sizeof memory, &v) == TG_OK);
    CHECK(tg_set_target(v, &pump_layout, &(pump){0}, sizeof(pump)) == TG_WRONG_LAYOUT);
    CHECK(tg_set_target(v, &kinds_layout, &it, sizeof it) == TG_OK);
    CHECK(validate("<kinds mode='static'><label> a  b </label><port/><offset>-5</offset>"
                   "<gain>0.5</gain><price>-35.5</price><since>1970-01-02T06:07:08.5+01:00</since>"
                   "<key>AQID</key><locked/><link><host>one</host><host>two</host></link>"
                   "<point x='-1' y='2'/><point x='3'/></kinds>") == TG_OK);
    CHECK(it.tls && it.has_mode && it.mode == KINDS_MODE_STATIC && it.port == 1883);
    CHECK(strcmp(it.label, "a b") == 0 && it.offset == -5 && it.gain == 0.5f && it.price == -35.5);
    CHECK(it.since.year == 1970 && it.since.month == 1 && it.since.day == 2 && it.since.hour == 6);
    CHECK(it.since.minute == 7 && it.since.second == 8 && it.since.nanosecond == 500000000);
    CHECK(it.since.has_offset && it.since.offset_minutes == 60 && tg_unix_time(&it.since) == 104828);
    CHECK(it.key_len == 3 && it.key[2] == 3 && it.has_locked && it.link.kind == KINDS_LINK_HOST);
    CHECK(it.link.host_count == 2 && strcmp(it.link.as.host[1], "two") == 0);
    CHECK(it.point_count == 2 && it.point[0].x == -1 && it.point[0].y == 2 && !it.point[1].has_y);
    CHECK(tg_high_water_mark(v, &used) == TG_OK && used > 0 && used <= sizeof memory);

    CHECK(validate("<kinds><label>123456789</label><port/></kinds>") == TG_LIMIT);
    CHECK(reason() == TG_LIMIT_FIELD);
    CHECK(validate("<kinds><label/><port/><point x='1'/><point x='2'/><point x='3'/></kinds>") == TG_LIMIT);
    CHECK(reason() == TG_LIMIT_LIST);
}

static void add_rpm(void *sum, uint32_t name, const void *item) {
    CHECK(name == PUMP_NAME_SCHEDULE);
    *(double *)sum += ((const pump_schedule *)item)->rpm;
}

static void json_to_a_struct(void) {
    static uint8_t memory[PUMP_MEMORY_MAX];
    static const tg_callbacks callbacks = {.each = add_rpm};
    static pump it;
    double sum = 0;
    CHECK(tg_validator_init(&pump_image, TG_FORMAT_JSON, memory, sizeof memory, &v) == TG_OK);
    CHECK(tg_set_target(v, &pump_layout, &it, sizeof it) == TG_OK);
    CHECK(tg_set_callbacks(v, &callbacks, &sum) == TG_OK);
    CHECK(validate("{\"name\": \"\\u0041\", \"mode\": \"manual\", \"schedule\": "
                   "[{\"hour\": 6, \"rpm\": 1e3}, {\"rpm\": 0.5, \"hour\": 22}]}") == TG_OK);
    CHECK(strcmp(it.name, "A") == 0 && it.mode == PUMP_MODE_MANUAL && sum == 1000.5);

    CHECK(validate("{\"name\": 1}") == TG_INVALID && reason() == TG_INVALID_TYPE);
    CHECK(validate("{\"other\": 1}") == TG_INVALID && reason() == TG_INVALID_MEMBER);
    CHECK(validate("{\"name\": \"123456789012345678901\"}") == TG_INVALID && reason() == TG_INVALID_SIZE);
    CHECK(validate("{,") == TG_MALFORMED);
}

static void log_value(void *log, const tg_value *value) {
    char *end = strchr(log, '\0');
    if (value->kind == TG_VALUE_START) strcpy(end, "(");
    if (value->kind == TG_VALUE_END) strcpy(end, ")");
    if (value->kind == TG_VALUE_INTEGER && value->name == UPDATE_NAME_VERSION)
        sprintf(end, "%d", (int)value->integer);
    if (value->kind == TG_VALUE_BYTES && value->name == UPDATE_NAME_SIGNATURE)
        sprintf(end, " %.*s", (int)value->text.len, value->text.data);
}

static void cbor_to_typed_values(void) {
    static uint8_t memory[UPDATE_MEMORY_MAX];
    static const tg_callbacks callbacks = {.value = log_value};
    static update work;
    char log[64] = "";
    CHECK(tg_validator_init(&update_image, TG_FORMAT_CBOR, memory, sizeof memory, &v) == TG_OK);
    CHECK(tg_set_typed(v, &update_layout, &work, sizeof work) == TG_OK);
    CHECK(tg_set_callbacks(v, &callbacks, log) == TG_OK);
    CHECK(validate(UPDATE("\x07")) == TG_OK && strcmp(log, "(7 0123456789abcdef)") == 0);
    CHECK(validate("\xA3\x68manifest\x41\x81") == TG_INVALID && reason() == TG_INVALID_EMBEDDED);
}

static void log_item(void *log, const tg_item *item) {
    char *end = strchr(log, '\0');
    if (item->kind == TG_ITEM_MAP) strcpy(end, "{");
    if (item->kind == TG_ITEM_ARRAY) strcpy(end, "[");
    if (item->kind == TG_ITEM_END) strcpy(end, "]");
    if (item->kind == TG_ITEM_TEXT && item->content.len > 0) strncat(end, item->content.data, item->content.len);
    if (item->kind == TG_ITEM_TEXT && item->is_key && !item->has_more) strcat(end, ":");
    if (item->kind == TG_ITEM_NEGATIVE) sprintf(end, "%d ", -1 - (int)item->argument);
    if (item->kind == TG_ITEM_FLOAT) sprintf(end, "%g", item->real);
}

static void items_out_and_in(void) {
    static uint8_t memory[1 << 14], event_memory[PUMP_EVENT_MEMORY(3)];
    static const tg_callbacks callbacks = {.item = log_item};
    const tg_options options = {.flags = TG_DETERMINISTIC, .max_name = 16};
    tg_image any;
    char log[64] = "";
    CHECK(tg_image_well_formed(&any) == TG_OK);
    CHECK(tg_validator_init_with(&any, TG_FORMAT_CBOR, &options, memory, sizeof memory, &v) == TG_OK);
    CHECK(tg_set_callbacks(v, &callbacks, log) == TG_OK);
    CHECK(validate("\xA1\x61k\x82\x21\xF9\x3E\x80") == TG_OK && strcmp(log, "{k:[-2 1.625]]") == 0);
    CHECK(validate("\x18\x17") == TG_MALFORMED);

    CHECK(tg_validator_init(&pump_image, TG_FORMAT_EVENTS, event_memory, sizeof event_memory, &v) == TG_OK);
    CHECK(tg_pass_item(v, &(tg_item){.kind = TG_ITEM_MAP}) == TG_OK);
    CHECK(tg_pass_item(v, &(tg_item){.kind = TG_ITEM_TEXT, .has_more = true, .content = {S("na")}}) == TG_OK);
    CHECK(tg_pass_item(v, &(tg_item){.kind = TG_ITEM_TEXT, .content = {S("me")}}) == TG_OK);
    CHECK(tg_pass_item(v, &(tg_item){.kind = TG_ITEM_NUMBER, .content = {S("1")}}) == TG_INVALID);
}

static void a_sequence_with_a_monitor(void) {
    static uint8_t memory[CHARGER_MEMORY(2)], states[CHARGER_MONITOR_MEMORY];
    static const char stream[] = BOOT START "[]\n{";
    uint8_t saved[CHARGER_MONITOR_SAVED];
    tg_sequence sequence;
    tg_progress progress;
    tg_monitor monitor;
    tg_rule rule;
    CHECK(tg_validator_init(&charger_image, TG_FORMAT_JSON, memory, sizeof memory, &v) == TG_OK);
    CHECK(tg_monitor_init(&monitor, &charger_image, states, sizeof states) == TG_OK);
    CHECK(tg_sequence_init(&sequence, TG_FORMAT_JSON, TG_FRAMING_LINES) == TG_OK);
    size_t at = 0;
    for (uint64_t message = 1; message <= 3; message++, at += progress.taken) {
        tg_status verdict = tg_sequence_feed(&sequence, v, stream + at, sizeof stream - 1 - at, &progress);
        CHECK(progress.message == message && progress.offset == at && !progress.is_lost);
        CHECK(message == 3 ? verdict == TG_INVALID : verdict == TG_OK && tg_monitor_step(&monitor, v) == TG_OK);
    }
    CHECK(tg_sequence_feed(&sequence, v, stream + at, sizeof stream - 1 - at, &progress) == TG_OK);
    CHECK(tg_sequence_finish(&sequence, v, &progress) == TG_MALFORMED && progress.message == 4);
    CHECK(tg_monitor_rule(&monitor, 0, &rule) == TG_OK && rule.state == TG_RULE_KEPT);
    CHECK(tg_monitor_rule(&monitor, 1, &rule) == TG_OK && rule.state == TG_RULE_OPEN && rule.holds_at_end);

    CHECK(tg_monitor_save(&monitor, saved, sizeof saved) == TG_OK);
    CHECK(tg_monitor_init(&monitor, &charger_image, states, sizeof states) == TG_OK);
    CHECK(tg_monitor_restore(&monitor, saved, sizeof saved) == TG_OK);
    CHECK(validate(START) == TG_OK && tg_monitor_step(&monitor, v) == TG_INVALID);
    CHECK(tg_monitor_rule(&monitor, 1, &rule) == TG_OK && rule.state == TG_RULE_BROKEN);
    CHECK(rule.name.len == 13 && memcmp(rule.name.data, S("one-at-a-time")) == 0);
}

static void a_schema_on_disk(void) {
    static uint8_t memory[1 << 14];
    const tg_compile_options options = {.flags = TG_ASSERT_FORMAT};
    tg_image image;
    CHECK(tg_compile_path("../../ffi-tests/compatibility/v2/level.cddl", &options, &image, NULL, 0) == TG_OK);
    CHECK(tg_validator_init(&image, TG_FORMAT_JSON, memory, sizeof memory, &v) == TG_OK);
    CHECK(validate("9") == TG_OK && validate("10") == TG_INVALID && tg_image_free(&image) == TG_OK);
}

int main(void) {
    xml_to_a_struct();
    json_to_a_struct();
    cbor_to_typed_values();
    items_out_and_in();
    a_sequence_with_a_monitor();
    a_schema_on_disk();
    return 0;
}

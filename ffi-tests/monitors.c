/* A stream of messages, its temporal rules, and their state across a reboot. */

#include "charger.h"
#include "support/check.h"
#include "pump.h"

#define START "{\"action\": \"Start\", \"card\": \"\", \"wh\": 0}"

static uint8_t memory[CHARGER_MEMORY(2)], states[CHARGER_MONITOR_MEMORY];
static tg_validator *v;
static tg_monitor monitor;

static tg_rule rule(size_t index) {
    tg_rule found;
    CHECK(tg_monitor_rule(&monitor, index, &found) == TG_OK);
    return found;
}

static void follows_a_session(size_t step) {
    char text[1024];
    size_t len = load("charger/session.jsonl", text, sizeof text), count = 0;
    tg_sequence sequence;
    tg_progress progress;
    CHECK(tg_sequence_init(&sequence, TG_FORMAT_JSON, TG_FRAMING_DETECT) == TG_OK);
    CHECK(tg_monitor_init(&monitor, &charger_image, states, sizeof states) == TG_OK);
    CHECK(rule(0).state == TG_RULE_OPEN);
    for (size_t at = 0; at < len; at += progress.taken) {
        CHECK(tg_sequence_feed(&sequence, v, text + at, len - at < step ? len - at : step, &progress) == TG_OK);
        if (progress.message != 0) CHECK(progress.message == ++count && tg_monitor_step(&monitor, v) == TG_OK);
    }
    CHECK(count == 6 && rule(0).state == TG_RULE_KEPT && rule(1).holds_at_end);

    CHECK(tg_sequence_feed(&sequence, v, S("[]\n{"), &progress) == TG_INVALID);
    CHECK(progress.message == 7 && progress.offset == len && progress.taken == 3 && !progress.is_lost);
    CHECK(tg_monitor_step(&monitor, v) == TG_OUT_OF_ORDER);
    CHECK(tg_sequence_feed(&sequence, v, S("{"), &progress) == TG_OK && progress.message == 0);
    CHECK(tg_sequence_finish(&sequence, v, &progress) == TG_MALFORMED && progress.message == 8);
}

static void survives_a_reboot(void) {
    uint8_t saved[CHARGER_MONITOR_SAVED];
    CHECK(tg_monitor_save(&monitor, saved, sizeof saved - 1) == TG_SHORT);
    CHECK(tg_monitor_save(&monitor, saved, sizeof saved) == TG_OK);

    CHECK(tg_monitor_init(&monitor, &pump_image, states, sizeof states) == TG_OK);
    CHECK(tg_monitor_restore(&monitor, saved, sizeof saved) == TG_BAD_ARGUMENT);
    CHECK(validate(v, START) == TG_OK && tg_monitor_step(&monitor, v) == TG_OUT_OF_ORDER);

    CHECK(tg_monitor_init(&monitor, &charger_image, states, sizeof states) == TG_OK);
    CHECK(tg_monitor_restore(&monitor, saved, sizeof saved) == TG_OK);
    CHECK(tg_monitor_step(&monitor, v) == TG_INVALID);
    CHECK(rule(0).state == TG_RULE_KEPT && rule(1).state == TG_RULE_BROKEN && !rule(1).holds_at_end);
    CHECK(rule(1).name.len == 13 && memcmp(rule(1).name.data, S("one-at-a-time")) == 0);
}

static void refuses_misuse(void) {
    tg_rule found;
    tg_sequence sequence;
    tg_progress progress;
    CHECK(tg_monitor_rule(&monitor, 3, &found) == TG_BAD_ARGUMENT);
    CHECK(tg_monitor_step(NULL, v) == TG_NULL && tg_monitor_step(&monitor, NULL) == TG_NULL);
    CHECK(tg_monitor_init(&monitor, &charger_image, states, sizeof states - 1) == TG_SHORT);
    CHECK(tg_monitor_step(&monitor, v) == TG_OUT_OF_ORDER);
    CHECK(tg_sequence_init(&sequence, TG_FORMAT_JSON, 99) == TG_BAD_ARGUMENT);
    CHECK(tg_sequence_init(&sequence, TG_FORMAT_CBOR, TG_FRAMING_LINES) == TG_WRONG_FORMAT);
    CHECK(tg_sequence_feed(&sequence, v, S("1"), &progress) == TG_OUT_OF_ORDER);
    CHECK(tg_sequence_finish(&sequence, v, NULL) == TG_NULL);
}

int main(void) {
    CHECK(tg_validator_init(&charger_image, TG_FORMAT_JSON, memory, sizeof memory, &v) == TG_OK);
    follows_a_session(1);
    follows_a_session(1000);
    survives_a_reboot();
    refuses_misuse();
    return 0;
}

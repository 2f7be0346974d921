/* Checks a charger's messages against a schema and three temporal rules, and drops those that fail.
 * Each document stands for the JSON Lines between two reboots. docs/monitors.md has the command. */

#include "board.h"
#include "schema.h" /* From `treegate compile messages.json --rules charger.rules`. */

static uint8_t memory[SCHEMA_MEMORY(2)], states[SCHEMA_MONITOR_MEMORY];
static uint8_t backup[SCHEMA_MONITOR_SAVED]; /* On a device, memory that outlasts a reboot. */
static tg_validator *validator;
static tg_sequence sequence;
static tg_monitor monitor;

static void print_broken_rules(void) {
    tg_rule rule;
    for (size_t i = 0; tg_monitor_rule(&monitor, i, &rule) == TG_OK; i++) {
        if (rule.state != TG_RULE_BROKEN) continue;
        board_print(" breaks ");
        for (size_t at = 0; at < rule.name.len; at++) board_print((char[]){rule.name.data[at], '\0'});
    }
}

static void on_message(tg_status verdict) {
    board_print("message");
    if (verdict != TG_OK) {
        board_print(": ");
        board_print(tg_status_text(verdict));
    } else if (tg_monitor_step(&monitor, validator) != TG_OK) {
        print_broken_rules();
        tg_monitor_restore(&monitor, backup, sizeof backup); /* As if it had never come. */
    } else {
        board_print(": ok");
        tg_monitor_save(&monitor, backup, sizeof backup);
    }
    board_print("\n");
}

static bool boot(void) {
    if (tg_validator_init(&schema_image, TG_FORMAT_JSON, memory, sizeof memory, &validator) != TG_OK
        || tg_sequence_init(&sequence, TG_FORMAT_JSON, TG_FRAMING_LINES) != TG_OK
        || tg_monitor_init(&monitor, &schema_image, states, sizeof states) != TG_OK)
        return false;
    if (tg_monitor_restore(&monitor, backup, sizeof backup) == TG_OK) {
        board_print("restored\n");
    } else {
        board_print("first boot\n");
        tg_monitor_save(&monitor, backup, sizeof backup);
    }
    return true;
}

int main(void) {
    while (board_next_document() != NULL) {
        uint8_t chunk[32];
        tg_progress progress;
        if (!boot()) return 2;
        for (size_t len; (len = board_receive(chunk, sizeof chunk)) > 0;) {
            for (size_t at = 0; at < len; at += progress.taken) {
                tg_status verdict = tg_sequence_feed(&sequence, validator, chunk + at, len - at, &progress);
                if (progress.message != 0) on_message(verdict);
            }
        }
    }
    return 0;
}

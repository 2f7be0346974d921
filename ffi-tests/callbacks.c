/* The events that passed, going on after errors, and calls from inside a callback. */

#include "support/check.h"
#include "list.h"
#include "menu.h"

static uint8_t memory[1 << 13];
static tg_validator *validator;

/* Appends to the C string at `log`. Whatever a callback tries on its validator is refused. */
static void note(void *log, const char *mark, tg_string text) {
    strncat(strcat(log, mark), text.data, text.len);
    tg_report report;
    CHECK(tg_feed(validator, S("<")) == TG_BUSY && tg_finish(validator) == TG_BUSY);
    CHECK(tg_reset(validator) == TG_BUSY && tg_end(validator) == TG_BUSY);
    CHECK(tg_set_callbacks(validator, NULL, NULL) == TG_BUSY);
    CHECK(tg_get_report(validator, &report) == TG_BUSY);
}

static void on_start(void *log, const tg_name *name) { note(log, "<", name->local); }
static void on_text(void *log, tg_string text) { note(log, "'", text); }
static void on_end(void *log, const tg_name *name) { note(log, ">", name->written); }

static void on_attribute(void *log, const tg_name *name, tg_string value) {
    note(log, "@", name->local);
    note(log, "=", value);
}

static void on_symbol(void *log, uint32_t number, tg_string name) {
    CHECK(number < 4);
    note(log, " ", name);
}

static bool on_error(void *count) {
    static const char *const culprits[] = {"`maybe`", "`colour`"};
    CHECK(*(int *)count < 2 && message_has(validator, culprits[(*(int *)count)++]));
    CHECK(report_of(validator).status == TG_INVALID && tg_reset(validator) == TG_BUSY);
    return true;
}

int main(void) {
    static const tg_callbacks events = {
        .start = on_start, .attribute = on_attribute, .text = on_text, .end = on_end, .symbol = on_symbol,
    };
    char log[256] = "";
    CHECK(tg_validator_init(&menu_image, TG_FORMAT_XML, memory, sizeof memory, &validator) == TG_OK);
    CHECK(tg_set_callbacks(validator, &events, log) == TG_OK);
    CHECK(validate(validator, "<menu><title>T</title><item action='a' ask='maybe'/>") == TG_INVALID);
    CHECK(strcmp(log, "<menu<title'T>title<item@action=a") == 0);

    static const tg_callbacks errors = {.error = on_error};
    int count = 0;
    CHECK(tg_set_callbacks(validator, &errors, &count) == TG_OK);
    const char *twice = "<menu><title/><item action='a' ask='maybe'/><item action='b' colour=''/></menu>";
    CHECK(validate(validator, twice) == TG_INVALID && count == 2);
    CHECK(tg_set_callbacks(validator, NULL, NULL) == TG_OK);
    CHECK(validate(validator, twice) == TG_INVALID && message_has(validator, "`maybe`"));

    log[0] = '\0';
    CHECK(tg_validator_init(&list_image, TG_FORMAT_TERM, memory, sizeof memory, &validator) == TG_OK);
    CHECK(tg_set_callbacks(validator, &events, log) == TG_OK);
    CHECK(validate(validator, "cons(zero,nil)") == TG_OK && strcmp(log, " cons zero nil") == 0);
    return 0;
}

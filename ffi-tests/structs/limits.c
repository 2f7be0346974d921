/* Goes just past the limits on typed values, which the command never reaches. */

#include "../support/check.h"
#include "deep.h"

static void ignore(void *user, const tg_value *value) { (void)user, (void)value; }

/* The verdict on an array that holds `core` with so many of `before` and `after` around it. */
static tg_status around(tg_validator *v, int count, const char *before, const char *core, const char *after) {
    char text[256] = "[";
    for (int i = 0; i < count; i++) strcat(text, before);
    strcat(text, core);
    for (int i = 0; i < count; i++) strcat(text, after);
    return validate(v, strcat(text, "]"));
}

int main(void) {
    static const tg_callbacks callbacks = {.value = ignore};
    static uint8_t memory[DEEP_MEMORY(64)];
    deep work;
    tg_validator *v;
    CHECK(tg_validator_init(&deep_image, TG_FORMAT_JSON, memory, sizeof memory, &v) == TG_OK);
    CHECK(tg_set_callbacks(v, &callbacks, NULL) == TG_OK);
    CHECK(tg_set_typed(v, &deep_layout, &work, sizeof work) == TG_OK);

    CHECK(validate(v, "[18446744073709551615]") == TG_OK);
    CHECK(validate(v, "[18446744073709551616]") == TG_LIMIT && report_of(v).reason == TG_LIMIT_FIELD);
    CHECK(around(v, 58, "", "1.", "0") == TG_OK);
    CHECK(around(v, 64, "", "1.", "0") == TG_LIMIT && report_of(v).reason == TG_LIMIT_FIELD);
    CHECK(around(v, 31, "[", "", "]") == TG_OK);
    CHECK(around(v, 32, "[", "", "]") == TG_LIMIT && report_of(v).reason == TG_LIMIT_DEPTH);
    return 0;
}

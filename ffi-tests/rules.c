/* Rules: compiled ahead of time from `--forbid //comment//script`, and at run time from a file. */

#include "support/check.h"
#include "no_script.h"

#define BEFORE "<page><script/><comment><b>"

static void rejects_the_start_tag(const tg_image *image, const char *rule) {
    static uint8_t memory[NO_SCRIPT_MEMORY(8)];
    tg_validator *v;
    CHECK(tg_validator_init(image, TG_FORMAT_XML, memory, sizeof memory, &v) == TG_OK);
    CHECK(validate(v, BEFORE "text</b></comment><script/></page>") == TG_OK);

    CHECK(tg_reset(v) == TG_OK && tg_feed(v, S(BEFORE)) == TG_OK);
    CHECK(tg_feed(v, S("<script>")) == TG_INVALID);
    CHECK(report_of(v).offset == strlen(BEFORE) && message_has(v, rule));
}

int main(void) {
    rejects_the_start_tag(&no_script_image, "`forbid //comment//script`");

    char message[256];
    tg_image image;
    tg_resource rules = file("policy", "forbid no-script: //comment//script");
    CHECK(tg_compile(&rules, NULL, &image, message, sizeof message) == TG_OK);
    rejects_the_start_tag(&image, "`no-script`");
    CHECK(tg_image_free(&image) == TG_OK);

    rules = file("bad.rules", "forbid it: //a[");
    CHECK(tg_compile(&rules, NULL, &image, message, sizeof message) == TG_BAD_SCHEMA);
    CHECK(strstr(message, "bad.rules:1:16"));
    return 0;
}

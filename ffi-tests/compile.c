/* Schemas that are compiled at run time. */

#include "support/check.h"
#include "menu.h"

static char message[256];

static bool resolve(void *calls, const tg_reference *reference, tg_resource *found) {
    ++*(int *)calls;
    CHECK(strcmp(reference->base, "main.dtd") == 0 && strcmp(reference->public_id, "-//parts") == 0);
    *found = file("parts.dtd", "<!ELEMENT b EMPTY> <!ATTLIST b id ID #IMPLIED>");
    return strcmp(reference->target, "parts.dtd") == 0;
}

/* Compiles `schema`, and gives its verdict on `document`, or else the compiler's status. */
static tg_status run(const char *schema, const tg_compile_options *options, const char *document) {
    static uint8_t memory[1 << 14];
    tg_resource resource = file("main.dtd", schema);
    tg_image image;
    tg_validator *v;
    tg_status status = tg_compile(&resource, options, &image, message, sizeof message);
    tg_status setup = tg_validator_init(&image, TG_FORMAT_XML, memory, sizeof memory, &v);
    CHECK(setup == (status == TG_OK ? TG_OK : TG_BAD_IMAGE));
    if (status == TG_OK) status = validate(v, document);
    CHECK(tg_image_free(&image) == TG_OK && image.len == 0 && tg_image_free(&image) == TG_OK);
    return status;
}

static void includes_and_options(void) {
    const char *schema = "<!ENTITY % p PUBLIC '-//parts' 'parts.dtd'> %p; <!ELEMENT a (b*)>";
    const char *twins = "<a><b id='x'/><b id='x'/></a>";
    int calls = 0;
    tg_compile_options options = {.resolve = resolve, .user = &calls};
    CHECK(run(schema, &options, "<b/>") == TG_OK && calls == 1 && message[0] == '\0');
    CHECK(run(schema, &options, twins) == TG_INVALID);
    CHECK(run(schema, NULL, "") == TG_BAD_SCHEMA && strstr(message, "parts.dtd"));
    CHECK(run("<!ENTITY % p PUBLIC '-//parts' 'lost.dtd'> %p;", &options, "") == TG_BAD_SCHEMA);
    CHECK(strstr(message, "lost.dtd"));

    options.flags = TG_NO_IDENTITY;
    CHECK(run(schema, &options, twins) == TG_OK);
    options.roots = (const char *const[]){"a", NULL};
    CHECK(run(schema, &options, "<b/>") == TG_INVALID);
    options.flags = TG_COMPLEMENT;
    CHECK(run(schema, &options, "<b/>") == TG_OK);
    options.flags = TG_TRANSCODED;
    CHECK(run(schema, &options, "") == TG_BAD_ARGUMENT);
    CHECK(run("\n<!ELEMENT a (b,>", NULL, "") == TG_BAD_SCHEMA && strstr(message, "main.dtd:2:"));
}

static void formats_on_demand(void) {
    static uint8_t memory[1 << 14];
    tg_resource schema = file("day.json", "{\"format\": \"date\"}");
    for (int asserts = 0; asserts <= 1; asserts++) {
        tg_compile_options options = {.flags = asserts ? TG_ASSERT_FORMAT : 0};
        tg_image image;
        tg_validator *v;
        CHECK(tg_compile(&schema, &options, &image, message, sizeof message) == TG_OK);
        CHECK(tg_validator_init(&image, TG_FORMAT_JSON, memory, sizeof memory, &v) == TG_OK);
        CHECK(validate(v, "\"2024-02-29\"") == TG_OK);
        CHECK(validate(v, "\"2023-02-29\"") == (asserts ? TG_INVALID : TG_OK));
        CHECK(tg_image_free(&image) == TG_OK);
    }
}

int main(void) {
    static char text[1024];
    load("menu.dtd", text, sizeof text);
    tg_resource menu = file("menu.dtd", text), nameless = file(NULL, text);
    tg_image image;
    CHECK(tg_compile(&menu, NULL, &image, NULL, 0) == TG_OK);
    CHECK(image.len == menu_image.len && memcmp(image.bytes, menu_image.bytes, image.len) == 0);
    CHECK(tg_image_free(&image) == TG_OK);

    CHECK(tg_compile_path("menu.dtd", NULL, &image, NULL, 0) == TG_OK);
    CHECK(image.len == menu_image.len && tg_image_free(&image) == TG_OK);
    CHECK(tg_compile_path("lost.dtd", NULL, &image, message, sizeof message) == TG_BAD_SCHEMA);
    CHECK(strstr(message, "lost.dtd") && tg_compile_path(NULL, NULL, &image, NULL, 0) == TG_NULL);

    image = menu_image;
    CHECK(tg_image_free(&image) == TG_OK && image.bytes == menu_image.bytes);
    CHECK(tg_image_free(NULL) == TG_NULL && tg_compile(&menu, NULL, NULL, NULL, 0) == TG_NULL);
    CHECK(tg_compile(NULL, NULL, &image, NULL, 0) == TG_NULL);
    CHECK(tg_compile(&nameless, NULL, &image, NULL, 0) == TG_NULL);
    CHECK(tg_compile(&menu, NULL, &image, message, 0) == TG_OK && tg_image_free(&image) == TG_OK);
    menu.reserved[1] = 1;
    CHECK(tg_compile(&menu, NULL, &image, NULL, 0) == TG_BAD_ARGUMENT && image.len == 0);
    includes_and_options();
    formats_on_demand();
    return 0;
}

/* A program for the first release. It uses every function, constant and field of that release's
 * header but the reserved ones, and relies on nothing that the header does not promise.
 *
 * Never edit this file or those in v1/. If it fails, the library has broken a promise. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <treegate.h>

/* What that release's `treegate compile` made of the schemas in examples/data. */
#include "v1/list.h"
#include "v1/menu.h"
#include "v1/readings.h"

#define CHECK(condition) check(condition, #condition, __LINE__)
#define S(literal) literal, sizeof literal - 1
#define COUNT(array) (sizeof array / sizeof *array)

#define READINGS "urn:example:readings"
#define XS "http://www.w3.org/2001/XMLSchema"
#define XSI XS "-instance"
#define MENU "<menu><title>T</title><item action='a'/></menu>"

static uint8_t memory[1 << 16];
static char message[400];
static tg_validator *v;

static void check(bool holds, const char *condition, int line) {
    if (holds) return;
    fprintf(stderr, "v1.c:%d: not so: %s\n", line, condition);
    exit(1);
}

static void init(const tg_image *image, tg_format format, tg_options options) {
    CHECK(tg_validator_init_with(image, format, &options, memory, sizeof memory, &v) == TG_OK);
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

static tg_status compile(const char *schema, tg_compile_options options, tg_image *image) {
    tg_resource resource = {.location = "main", .bytes = schema, .len = strlen(schema)};
    return tg_compile(&resource, &options, image, message, sizeof message);
}

/* The amounts that were fixed when this program was built are still enough. */
static void memory_is_enough(void) {
    static uint8_t exact[MENU_MEMORY(2)];
    CHECK(tg_validator_init(&menu_image, TG_FORMAT_XML, exact, sizeof exact, &v) == TG_OK);
    CHECK(validate(MENU) == TG_OK);
    CHECK(tg_validator_init(&menu_image, TG_FORMAT_XML, exact, 16, &v) == TG_SHORT && v == NULL);

    for (size_t depth = 1; depth <= 1000; depth *= 10) {
        const struct { const tg_image *image; tg_format format; size_t bytes; } amounts[] = {
            {&menu_image, TG_FORMAT_XML, MENU_MEMORY(depth)},
            {&menu_image, TG_FORMAT_EVENTS, MENU_EVENT_MEMORY(depth)},
            {&readings_image, TG_FORMAT_XML, READINGS_MEMORY(depth)},
            {&readings_image, TG_FORMAT_EVENTS, READINGS_EVENT_MEMORY(depth)},
            {&list_image, TG_FORMAT_TERM, LIST_MEMORY(depth)},
            {&list_image, TG_FORMAT_BINARY, LIST_MEMORY(depth)},
            {&list_image, TG_FORMAT_EVENTS, LIST_EVENT_MEMORY(depth)},
        };
        for (size_t i = 0, needed; i < COUNT(amounts); i++) {
            CHECK(tg_memory_needed(amounts[i].image, amounts[i].format, NULL, depth, &needed) == TG_OK);
            CHECK(needed <= amounts[i].bytes);
        }
    }
    CHECK(TG_VALIDATOR_SIZE_LEAN <= TG_VALIDATOR_SIZE_SMALL && TG_VALIDATOR_SIZE <= TG_VALIDATOR_SIZE_LARGE);
}

static void images(void) {
    /* The sixteen bytes that every version has, here those of version 65535. */
    uint8_t later[128] = {0x89, 'T', 'G', 'I', 0xFF, 0xFF, 0, 0, 128, 0, 0, 0, 0x8B, 0x0E, 0xE9, 0x6F};
    tg_image image;
    CHECK(tg_image_open(&image, later, sizeof later) == TG_UNSUPPORTED);
    CHECK(tg_image_open(&image, menu_image.bytes, menu_image.len - 1) == TG_BAD_IMAGE);
    CHECK(tg_image_describe(&image, message, sizeof message) == TG_OK && message[0] != '\0');
    CHECK(menu_image.state == 0 && tg_image_open(&image, menu_image.bytes, menu_image.len) == TG_OK);
    CHECK(image.bytes == menu_image.bytes && image.len == menu_image.len);
    CHECK(tg_validator_init(&image, TG_FORMAT_TERM, memory, sizeof memory, &v) == TG_WRONG_FORMAT);
}

static void reports_and_mistakes(void) {
    tg_report report;
    init(&menu_image, TG_FORMAT_XML, (tg_options){0});
    CHECK(validate("<menu>\n <item/>") == TG_INVALID && tg_get_report(v, &report) == TG_OK);
    CHECK(report.status == TG_INVALID && report.reason == TG_INVALID_ELEMENT);
    CHECK(report.offset == 8 && report.line == 2 && report.column == 2);
    CHECK(tg_describe(v, message, sizeof message) == TG_OK && strstr(message, "item"));
    CHECK(tg_describe(v, message, 2) == TG_SHORT);

    CHECK(validate("<menu></title>") == TG_MALFORMED && tg_status_text(TG_MALFORMED)[0] != '\0');
    CHECK(validate(MENU) == TG_OK && tg_feed(v, S(" ")) == TG_OUT_OF_ORDER && reason() == TG_NO_REASON);
    CHECK(tg_reset(NULL) == TG_NULL && tg_reset((void *)((char *)v + 1)) == TG_MISALIGNED);
    CHECK(tg_feed(v, "", (size_t)-1) == TG_BAD_ARGUMENT);
}

static void events(void) {
    init(&readings_image, TG_FORMAT_EVENTS, (tg_options){0});
    CHECK(tg_bind_prefix(v, S("xs"), S(XS)) == TG_OK && tg_start(v, S(READINGS), S("readings")) == TG_OK);
    CHECK(tg_attribute(v, NULL, 0, S("station"), S("NO-0042")) == TG_OK);
    CHECK(tg_start(v, S(READINGS), S("reading")) == TG_OK);
    CHECK(tg_attribute(v, NULL, 0, S("time"), S("2026-03-01T06:00:00Z")) == TG_OK);
    CHECK(tg_start(v, S(READINGS), S("celsius")) == TG_OK);
    CHECK(tg_attribute(v, S(XSI), S("type"), S("xs:integer")) == TG_OK && tg_text(v, S("-3")) == TG_OK);
    CHECK(tg_end(v) == TG_OK && tg_end(v) == TG_OK && tg_end(v) == TG_OK && tg_finish(v) == TG_OK);

    init(&list_image, TG_FORMAT_EVENTS, (tg_options){0});
    CHECK(tg_symbol(v, S("nil")) == TG_OK && tg_finish(v) == TG_OK);
    init(&list_image, TG_FORMAT_TERM, (tg_options){0});
    CHECK(validate("cons(nil,nil)") == TG_INVALID && reason() == TG_INVALID_SYMBOL);
    CHECK(validate("tree") == TG_INVALID && reason() == TG_INVALID_UNKNOWN_SYMBOL);
}

static void note(void *log, const char *mark, tg_string text) {
    strncat(strcat(log, mark), text.data, text.len);
    CHECK(tg_reset(v) == TG_BUSY);
}

static void on_start(void *log, const tg_name *name) { note(log, "<", name->written); }
static void on_text(void *log, tg_string text) { note(log, "'", text); }
static void on_end(void *log, const tg_name *name) { note(log, ">", name->uri); }

static void on_attribute(void *log, const tg_name *name, tg_string value) {
    note(log, "@", name->local);
    note(log, "=", value);
}

static void on_symbol(void *log, uint32_t number, tg_string name) {
    CHECK(number < 3 && name.data[0] == "ncz"[number]);
    note(log, "", name);
}

static bool on_error(void *count) {
    *(int *)count += reason() == TG_INVALID_ATTRIBUTE;
    return true;
}

static void callbacks(void) {
    static const tg_callbacks listener = {
        .start = on_start, .attribute = on_attribute, .text = on_text, .end = on_end, .symbol = on_symbol,
    };
    static const tg_callbacks errors = {.error = on_error};
    char log[64] = "";
    int count = 0;
    tg_image any;
    CHECK(tg_image_well_formed(&any) == TG_OK);
    init(&any, TG_FORMAT_XML, (tg_options){0});
    CHECK(tg_set_callbacks(v, &listener, log) == TG_OK);
    CHECK(validate("<p:a xmlns:p='u' p:b='c'>d</p:a>") == TG_OK && strcmp(log, "<p:a@b=c'd>u") == 0);

    log[0] = '\0';
    init(&list_image, TG_FORMAT_BINARY, (tg_options){0});
    CHECK(tg_set_callbacks(v, &listener, log) == TG_OK);
    CHECK(tg_feed(v, S("\x89TGB\1\2\0")) == TG_OK && tg_finish(v) == TG_OK);
    CHECK(strcmp(log, "conszeronil") == 0);

    init(&menu_image, TG_FORMAT_XML, (tg_options){0});
    CHECK(tg_set_callbacks(v, &errors, &count) == TG_OK);
    CHECK(validate("<menu x='1'><title y='2'/><item action='a'/></menu>") == TG_INVALID && count == 2);
}

#define DTD "<!ELEMENT a (a|b)*> <!ELEMENT b EMPTY> <!ELEMENT c (b)>" \
    "<!ATTLIST b i ID #IMPLIED r IDREF #IMPLIED> <!ATTLIST c k (x|y) #REQUIRED>"
#define XSD "<s:schema xmlns:s='" XS "'><s:element name='n' type='s:int'/>" \
    "<s:element name='t' type='t'/><s:complexType name='t' abstract='true'/>" \
    "<s:complexType name='u'><s:complexContent><s:extension base='t'/></s:complexContent></s:complexType>" \
    "<s:element name='a'><s:complexType><s:choice maxOccurs='9'><s:element name='r' type='s:int'/>" \
    "<s:element name='k'><s:complexType><s:attribute name='v' type='s:int'/></s:complexType></s:element>" \
    "</s:choice></s:complexType><s:key name='k'><s:selector xpath='k'/><s:field xpath='@v'/></s:key>" \
    "<s:keyref name='r' refer='k'><s:selector xpath='r'/><s:field xpath='.'/></s:keyref>" \
    "</s:element></s:schema>"
#define AMBIGUOUS "element a { element b { empty } }" \
    "| element a { (element b { text }, element c { empty }) | element d { empty } }"
#define ENTITIES "<!DOCTYPE a [<!ENTITY b '<b/>'> <!ENTITY c '&b;&b;&b;'> <!ENTITY d '&c;&c;&c;&c;&c;'>" \
    "<!ENTITY x SYSTEM 'x'>]>"
#define LONG "-a-name-of-more-than-sixty-four-bytes-for-which-a-small-memory-has-no-room-at-all"

/* Each option has its effect, and each reason its number. */
static void options_and_reasons(void) {
    static const struct { const char *schema, *document; tg_reason reason; tg_options options; } cases[] = {
        {DTD, "<c k='z'/>", TG_INVALID_ATTRIBUTE_VALUE, {0}},
        {DTD, "<c/>", TG_INVALID_MISSING_ATTRIBUTE, {0}},
        {DTD, "<a>text</a>", TG_INVALID_TEXT, {0}},
        {DTD, "<b><!-- --></b>", TG_INVALID_MARKUP, {0}},
        {DTD, "<c k='x'/>", TG_INVALID_INCOMPLETE, {0}},
        {DTD, "<a><b i='x'/><b i='x'/></a>", TG_INVALID_DUPLICATE_ID, {0}},
        {DTD, "<b r='x'/>", TG_INVALID_UNKNOWN_ID, {0}},
        {DTD, "<b r='x'/>", TG_NO_REASON, {.flags = TG_NO_IDENTITY}},
        {DTD, "<b/>", TG_INVALID_EXCLUDED, {.flags = TG_COMPLEMENT}},
        {XSD, "<n>x</n>", TG_INVALID_VALUE, {0}},
        {XSD, "<t/>", TG_INVALID_ABSTRACT, {0}},
        {XSD, "<n xmlns:i='" XSI "' i:type='t'/>", TG_INVALID_XSI_TYPE, {0}},
        {XSD, "<n xmlns:i='" XSI "' i:nil='true'/>", TG_INVALID_XSI_NIL, {0}},
        {XSD, "<a><k v='1'/><k v='01'/></a>", TG_INVALID_DUPLICATE_KEY, {0}},
        {XSD, "<a><r>1</r></a>", TG_INVALID_UNKNOWN_KEY, {0}},
        {XSD, "<a><k/></a>", TG_INVALID_FIELD, {0}},
        {"forbid it: //a//b", "<a><b/></a>", TG_INVALID_RULE, {0}},
        {DTD, "<a><a/></a>", TG_LIMIT_DEPTH, {.max_depth = 1}},
        {DTD, "<b i='x" LONG "'/>", TG_LIMIT_MARKUP, {.max_markup = 64}},
        {DTD, "<b i='x" LONG "'/>", TG_LIMIT_TABLE, {.max_table = 64}},
        {AMBIGUOUS, "<a><b/></a>", TG_LIMIT_ALTERNATIVES, {.max_alternatives = 1}},
        {DTD, ENTITIES "<a>&d;</a>", TG_LIMIT_ENTITY_DEPTH, {.max_entity_depth = 2}},
        {DTD, ENTITIES "<a>&d;&d;</a>", TG_LIMIT_AMPLIFICATION, {.max_expansion = 1, .max_amplification = 1}},
        {DTD, ENTITIES "<a>&d;&d;</a>", TG_NO_REASON, {.max_expansion = 1}},
        {DTD, ENTITIES "<a>&d;&d;</a>", TG_NO_REASON, {.max_amplification = 1}},
        {DTD, ENTITIES "<a>&x;</a>", TG_LIMIT_EXTERNAL_ENTITY, {0}},
        {DTD, "<?xml version='1.0' encoding='x-unheard-of'?><a/>", TG_LIMIT_ENCODING, {0}},
        {DTD, "<?xml version='1.0' encoding='x-unheard-of'?><a/>", TG_NO_REASON, {.flags = TG_TRANSCODED}},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        tg_image image;
        tg_reason expected = cases[i].reason;
        CHECK(compile(cases[i].schema, (tg_compile_options){0}, &image) == TG_OK);
        init(&image, TG_FORMAT_XML, cases[i].options);
        tg_status status = expected == TG_NO_REASON ? TG_OK : expected < TG_LIMIT_DEPTH ? TG_INVALID : TG_LIMIT;
        check(validate(cases[i].document) == status && (status == TG_OK || reason() == expected),
              cases[i].document, __LINE__);
        CHECK(tg_image_free(&image) == TG_OK);
    }
    /* These take another build or billions of elements, or a later release may do without them. */
    CHECK(TG_LIMIT_INTERNAL_SUBSET == 308 && TG_LIMIT_VALUE == 309 && TG_LIMIT_COUNT == 310);
}

static bool resolve(void *text, const tg_reference *reference, tg_resource *found) {
    CHECK(strcmp(reference->base, "main") == 0 && strcmp(reference->public_id, "-//p") == 0);
    CHECK(strcmp(reference->target, "p.dtd") == 0);
    *found = (tg_resource){.location = "p.dtd", .bytes = text, .len = strlen(text)};
    return true;
}

static void compiling(void) {
    static const char *const roots[] = {"a", NULL};
    static char part[] = "<!ENTITY % e '<!ELEMENT b EMPTY>'> %e; <!ATTLIST b r IDREF #IMPLIED>";
    const char *schema = "<!ENTITY % p PUBLIC '-//p' 'p.dtd'> %p; <!ELEMENT a (b)>";
    tg_compile_options options = {.resolve = resolve, .user = part, .roots = roots};
    tg_image image;
    options.flags = TG_COMPLEMENT | TG_NO_IDENTITY;
    CHECK(compile(schema, options, &image) == TG_OK);
    init(&image, TG_FORMAT_XML, (tg_options){0});
    CHECK(validate("<b/>") == TG_OK && validate("<a><b r='x'/></a>") == TG_INVALID);
    CHECK(tg_image_free(&image) == TG_OK && image.len == 0);

    options.max_entity_depth = 1;
    CHECK(compile(schema, options, &image) == TG_LIMIT && message[0] != '\0');
    CHECK(compile(DTD, (tg_compile_options){.max_schema_size = 10}, &image) == TG_LIMIT);
    const char *growing = "<!ENTITY % a '" LONG "'> <!ENTITY % b '%a;%a;%a;%a;%a;%a;%a;%a;'> <!ELEMENT a ANY>";
    CHECK(compile(growing, (tg_compile_options){.max_expansion = 1}, &image) == TG_LIMIT);

    const char *twice = "<!ELEMENT a EMPTY> <!ELEMENT a EMPTY>";
    CHECK(compile(twice, (tg_compile_options){0}, &image) == TG_BAD_SCHEMA);
    CHECK(compile(twice, (tg_compile_options){.flags = TG_LENIENT}, &image) == TG_OK);
    CHECK(tg_image_free(&image) == TG_OK);
}

int main(void) {
    memory_is_enough();
    images();
    reports_and_mistakes();
    events();
    callbacks();
    options_and_reasons();
    compiling();
    return 0;
}

/* Bytes in, in any chunks: the same verdict and place, and nothing is read past a fault.
 *
 * usage: stream VALID DAMAGED OFFSET, with the schema in schema.h and the fault at OFFSET. */

#include "support/check.h"
#include "schema.h"

static uint8_t memory[SCHEMA_MEMORY(16)];
static char text[1 << 20];

/* Feeds chunks until one is refused, and gives the number of bytes that were handed over. */
static size_t feed(tg_validator *validator, size_t len, size_t chunk) {
    size_t at = 0;
    CHECK(tg_reset(validator) == TG_OK);
    for (tg_status status = TG_OK; status == TG_OK && at < len; at += chunk) {
        if (chunk > len - at) chunk = len - at;
        status = tg_feed(validator, text + at, chunk);
    }
    return at;
}

int main(int argc, char **argv) {
    static const size_t chunks[] = {1, 7, 4096};
    tg_validator *validator;
    CHECK(argc == 4);
    CHECK(tg_validator_init(&schema_image, TG_FORMAT_XML, memory, sizeof memory, &validator) == TG_OK);

    for (size_t i = 0; i < sizeof chunks / sizeof *chunks; i++) {
        size_t len = load(argv[1], text, sizeof text);
        CHECK(feed(validator, len, chunks[i]) == len && tg_finish(validator) == TG_OK);

        len = load(argv[2], text, sizeof text);
        size_t fault = strtoul(argv[3], NULL, 10);
        size_t tag_end = (size_t)(strchr(text + fault, '>') - text);
        CHECK(feed(validator, len, chunks[i]) <= tag_end + chunks[i]);
        CHECK(tg_finish(validator) == TG_INVALID && report_of(validator).offset == fault);
    }
    return 0;
}

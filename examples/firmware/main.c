/* Checks each document as it arrives, and prints the verdict. The image stays in flash. */

#include "board.h"
#include "schema.h" /* From `treegate compile`. */

#ifndef FORMAT
#define FORMAT TG_FORMAT_XML
#endif
#ifndef CHUNK
#define CHUNK 32
#endif

#ifdef SCHEMA_MEMORY_MAX /* The schema bounds the depth and the keys. */
static uint8_t memory[SCHEMA_MEMORY_MAX];
#else
static uint8_t memory[SCHEMA_MEMORY(16)];
#endif
static char message[200];

static tg_status check_document(tg_validator *validator) {
    uint8_t chunk[CHUNK];
    size_t len;
    tg_reset(validator);
    while ((len = board_receive(chunk, sizeof chunk)) > 0)
        if (tg_feed(validator, chunk, len) != TG_OK) break; /* The rest need not be received. */
    return tg_finish(validator);
}

static void report(const char *subject, tg_status status) {
    const char *parts[] = {subject, ": ", tg_status_text(status), *message ? ": " : "", message, "\n"};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) board_print(parts[i]);
}

int main(void) {
    tg_validator *validator;
    tg_status status = tg_validator_init(&schema_image, FORMAT, memory, sizeof memory, &validator);
    if (status != TG_OK) {
        tg_image_describe(&schema_image, message, sizeof message);
        report("schema", status);
        return 2;
    }
    for (const char *name; (name = board_next_document()) != NULL;) {
        status = check_document(validator);
        tg_describe(validator, message, sizeof message);
        report(name, status);
    }
    return 0;
}
